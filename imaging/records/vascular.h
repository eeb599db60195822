#pragma once

#include <cstdint>
#include <string>

#include "imaging/records/views.h"
#include "proto/vascular/vascular_record.h"

namespace handspan::imaging {

/// The properties of a vascular image that cannot be derived from its pixels, and how to encode it.
struct VascularOptions {
    /// Bits of proto::light. 0 means that the reader cannot image veins.
    std::uint8_t illumination = 0;
    proto::ImagingMethod method = proto::ImagingMethod::reflectance;
    double skin_height_mm = 25;
    proto::Edition edition = proto::Edition::of_2011;
    std::string coding = "jpeg-ls";
};

/// The header of a vascular image, without its size and coding. `hand` is the hand found in that image, or
/// null.
proto::VascularImage vascular_header(const ReaderOptions& reader, const VascularOptions& options,
                                     const HandShape* hand);

struct VascularView {
    cv::Mat1b pixels;
    proto::VascularImage header;
};

/// The image of the hand, rectified to a view from straight above (7.5) and masked to a black background. Its
/// resolution is a whole number of pixels per cm at the height of the skin, and its axes are the platen's.
VascularView vascular_view(const cv::Mat& frame, const HandShape& seen, const Platen& platen,
                           ReaderOptions reader, const VascularOptions& options);

}  // namespace handspan::imaging
