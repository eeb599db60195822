#pragma once

#include <opencv2/core/types.hpp>
#include <string>
#include <vector>

#include "base/file.h"

namespace handspan::tests {

/// Builds the USB descriptors of an emulated camera.
struct CameraDescriptors {
    static constexpr int terminal_id = 1;
    static constexpr int processing_id = 2;

    /// "MJPG", or the first bytes of a GUID.
    std::vector<std::string> formats = {"YUY2"};
    std::vector<cv::Size> sizes = {{640, 480}};
    std::vector<int> rates = {30};
    /// The bytes per interval of each isochronous setting; none for bulk.
    std::vector<int> packets = {192, 1024, 2048, 3072};
    int version = 0x0100;
    int product = 0x0001;
    bool super_speed = false;
    bool has_controls = true;
    bool endpoint_first = false;
    bool has_status_endpoint = false;
    int bits_per_pixel = 16;

    /// The descriptors as the sysfs file holds them.
    [[nodiscard]] Bytes bytes() const;
};

}  // namespace handspan::tests
