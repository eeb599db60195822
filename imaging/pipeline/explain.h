#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "imaging/segment/observer.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

/// An observer that keeps a picture of each stage, for `handspan encode --explain`.
class Explainer : public Observer {
public:
    struct Picture {
        std::string name;
        cv::Mat image;
    };

    void downscaled(const cv::Mat& frame) override;
    void segmented(std::string_view cue, const cv::Mat1b& response, const cv::Mat1b& mask,
                   const FrameVector<Outline>& regions) override;
    void measured(const cv::Mat& frame, const HandShape& hand) override;
    void traced(std::span<const proto::Point> silhouette);

    [[nodiscard]] const std::vector<Picture>& pictures() const { return pictures_; }

private:
    void add(const std::string& stage, const cv::Mat& image);

    std::vector<Picture> pictures_;
};

}  // namespace handspan::imaging
