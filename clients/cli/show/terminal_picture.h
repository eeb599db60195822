#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::cli {

/// Lines of text that show a picture within `space`, brightened, with an outline in the picture's pixels on
/// top. They use greys if the terminal has them, and plain characters otherwise.
std::string draw_picture(const cv::Mat1b& picture, imaging::Outline outline, cv::Size space);

}  // namespace handspan::cli
