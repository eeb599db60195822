#pragma once

#include <span>
#include <string>
#include <vector>

#include "imaging/segment/observer.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

/// Keeps a picture of each stage.
class Explainer : public Observer {
public:
    struct Picture {
        std::string name;
        cv::Mat image;
    };

    void reduced(const cv::Mat& frame) override;
    void segmented(std::string_view cue, const cv::Mat1b& rise, const cv::Mat1b& mask,
                   const FrameVector<Outline>& regions) override;
    void measured(const cv::Mat& frame, const HandShape& hand) override;
    void traced(std::span<const proto::Point> silhouette);

    [[nodiscard]] const std::vector<Picture>& pictures() const { return pictures_; }

private:
    void add(const std::string& stage, const cv::Mat& image);

    std::vector<Picture> pictures_;
};

}  // namespace handspan::imaging
