#pragma once

#include <cmath>
#include <opencv2/imgproc.hpp>
#include <string_view>
#include <variant>

#include "imaging/records/views.h"

namespace handspan::imaging {

inline Placement placement_in(const cv::Mat& frame) {
    return std::get<Placement>(analyse(frame));
}

inline std::string_view verdict_of(const Analysis& analysis) {
    const auto* refusal = std::get_if<Refusal>(&analysis);
    return refusal == nullptr ? "record" : text_of(refusal->hint).name;
}

inline double distance_to(const Outline& outline, Vec point) {
    return std::abs(cv::pointPolygonTest(imaging::as_array(outline), point, true));
}

/// The record's silhouette, moved so that its centroid is the origin. It is neither rotated nor scaled.
inline Outline centred_silhouette(const Placement& placement) {
    Outline outline;
    for (const proto::Point point : view_of(placement, {}, proto::ChainCode::eight_way).silhouette) {
        outline.emplace_back(point.x, point.y);
    }
    const cv::Moments moments = cv::moments(imaging::as_array(outline));
    for (Vec& point : outline) {
        point -= Vec(cv::Point2d(moments.m10, moments.m01) / moments.m00);
    }
    return outline;
}

/// The mean distance in pixels from one normalised outline to the other.
inline double disagreement(const Placement& first, const Placement& second) {
    const Outline from = centred_silhouette(first);
    const Outline to = centred_silhouette(second);
    constexpr std::size_t samples = 200;
    double sum = 0;
    for (std::size_t i = 0; i < samples; ++i) {
        sum += distance_to(to, from[i * from.size() / samples]);
    }
    return sum / samples;
}

}  // namespace handspan::imaging
