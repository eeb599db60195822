#pragma once

#include <vector>

#include "base/bytes.h"

namespace handspan::codecs {

/// A HEIF file in the form that libheif 1.15 decodes rightly.
struct PreparedHeif {
    Bytes file;
    /// The primary image's rotations and mirrorings in their order, each as an EXIF orientation. They are
    /// removed from `file`.
    std::vector<int> orientations;
    int longest_side = 0;  ///< Of any image in the file, in pixels.
};

/// Checks that the file is whole and that its images are within the limit, and works around two faults of
/// libheif 1.15: it cannot mirror more than 8 bits, and it refuses a file in which metadata or an auxiliary
/// image belongs to several images, as in photographs with a gain map. Throws DecodeError.
PreparedHeif prepare_heif(ByteSpan file, const char* format);

}  // namespace handspan::codecs
