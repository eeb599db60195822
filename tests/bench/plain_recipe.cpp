#include "tests/bench/plain_recipe.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <vector>

#include "proto/chain/chain_code.h"

namespace handspan::tests {
namespace {

std::vector<cv::Point> longest_contour(const cv::Mat& mask) {
    std::vector<std::vector<cv::Point>> contours;
    cv::findContours(mask, contours, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_NONE);
    return contours.empty() ? std::vector<cv::Point>()
                            : std::ranges::max(contours, {}, &std::vector<cv::Point>::size);
}

}  // namespace

PlainRecipe PlainRecipe::with_lens_correction(cv::Size frame) {
    const cv::Point2f centre = cv::Point2f(frame) / 2;
    cv::Mat_<cv::Point2f> map(frame);
    map.forEach([&](cv::Point2f& source, const int* at) {
        const cv::Point2f offset = cv::Point2f(cv::Point(at[1], at[0])) - centre;
        source = centre + offset * (1 - 0.03F * offset.dot(offset) / centre.dot(centre));
    });
    PlainRecipe recipe;
    cv::convertMaps(map, cv::noArray(), recipe.map_pixels_, recipe.map_fractions_, CV_16SC2);
    return recipe;
}

Bytes PlainRecipe::chain_code(const cv::Mat& frame) {
    cv::Mat image = frame;
    if (image.channels() == 3) {
        cv::cvtColor(image, grey_, cv::COLOR_BGR2GRAY);
        image = grey_;
    }
    if (!map_pixels_.empty()) {
        cv::remap(image, undistorted_, map_pixels_, map_fractions_, cv::INTER_LINEAR);
        image = undistorted_;
    }
    cv::GaussianBlur(image, blurred_, {5, 5}, 0);
    cv::threshold(blurred_, mask_, 0, 255, cv::THRESH_BINARY | cv::THRESH_OTSU);
    cv::morphologyEx(mask_, opened_, cv::MORPH_OPEN, cv::getStructuringElement(cv::MORPH_RECT, {3, 3}));

    const cv::Moments moments = cv::moments(longest_contour(opened_));
    if (moments.m00 == 0) {
        return {};
    }
    const double degrees = std::atan2(2 * moments.mu11, moments.mu20 - moments.mu02) * 90 / CV_PI;
    const cv::Point2d centroid(moments.m10 / moments.m00, moments.m01 / moments.m00);
    cv::warpAffine(opened_, turned_, cv::getRotationMatrix2D(centroid, degrees, 1), frame.size());

    std::vector<proto::Point> points;
    for (const cv::Point point : longest_contour(turned_)) {
        points.push_back({static_cast<std::int16_t>(point.x), static_cast<std::int16_t>(-point.y)});
    }
    if (points.size() < 2) {
        return {};
    }
    points.push_back(points.front());
    Bytes packed(proto::packed_size(points.size(), proto::ChainCode::eight_way));
    if (!proto::encode_chain_scalar(points, proto::ChainCode::eight_way, packed)) {
        throw std::logic_error("a contour has a jump");
    }
    return packed;
}

}  // namespace handspan::tests
