#pragma once

#include "imaging/records/views.h"
#include "proto/vascular/vascular_record.h"

namespace handspan::imaging {

/// What the pixels cannot tell about an image of veins, and how it is to be written.
struct VascularOptions {
    std::uint8_t illumination = 0;  ///< Bits of proto::light. A reader with none shows no veins.
    proto::ImagingMethod method = proto::ImagingMethod::reflectance;
    double skin_height_mm = 25;
    proto::Edition edition = proto::Edition::of_2011;
    std::string coding = "jpeg-ls";
};

/// The header of an image of a hand, but for its size and coding. `hand` is in that image, if one was found.
proto::VascularImage vascular_header(const ReaderOptions& reader, const VascularOptions& options,
                                     const HandShape* hand);

struct VascularView {
    cv::Mat1b pixels;
    proto::VascularImage header;
};

/// The hand from straight above (7.5), in whole pixels per cm at the height of its skin, and on black.
/// It keeps the platen's axes.
VascularView vascular_view(const cv::Mat& frame, const HandShape& seen, const Platen& platen,
                           ReaderOptions reader, const VascularOptions& options);

}  // namespace handspan::imaging
