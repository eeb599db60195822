#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <string>

#include "tests/usb/rig/camera_descriptors.h"

namespace handspan::tests {

enum class Scene : std::uint8_t { right_hand, left_hand, empty, dark, dim_and_empty, dim_board };

/// The simulated reader's picture, as BGR.
cv::Mat picture_of(Scene scene, cv::Size size);

/// How many different frames a modelled camera has of one scene. It is odd, so that they still differ when
/// every other frame is lost.
constexpr int frame_variants = 3;

/// The picture with a slight change in one corner, which stands for a sensor's noise.
cv::Mat variant_of(const cv::Mat& picture, int variant);

/// The bytes that a camera sends for a picture. `format` is a V4L2 name.
Bytes frame_of(const cv::Mat& picture, const std::string& format);

Bytes without_huffman_tables(const Bytes& jpeg);

}  // namespace handspan::tests
