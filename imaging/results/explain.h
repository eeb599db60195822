#pragma once

#include <span>
#include <string>
#include <vector>

#include "imaging/observer.h"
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

/// Between the pixels.
void draw_line(cv::Mat& picture, const Outline& points, bool closed, const cv::Scalar& colour, int thickness);

/// A silhouette in image coordinates, scaled by at most `max_scale` to fit in `box` with its corner at 0, 0.
Outline fit_into(std::span<const proto::Point> silhouette, cv::Size box, float max_scale);

/// The filled silhouette with a mark on its start, scaled down if it is longer than `max_side`.
cv::Mat draw_silhouette(std::span<const proto::Point> silhouette, int max_side);

}  // namespace handspan::imaging
