#pragma once

#include <exception>
#include <new>
#include <opencv2/core.hpp>

namespace handspan::codecs {

/// Whether an allocation has failed. OpenCV reports that with an exception of its own.
inline bool is_out_of_memory(const std::exception& error) {
    const auto* of_opencv = dynamic_cast<const cv::Exception*>(&error);
    return of_opencv != nullptr ? of_opencv->code == cv::Error::StsNoMem
                                : dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
}

}  // namespace handspan::codecs
