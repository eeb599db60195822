#pragma once

#include "clients/cli/interchange/pixels.h"

// What `inspect --extract` writes. Views and images count from 1 through all blocks.
namespace handspan::cli {

/// Each block, and the extended data of each view.
void extract_blocks(const proto::RecordFile& file, const std::filesystem::path& folder);

/// As PNG with the samples' own values, as it is coded, and its extended data.
void extract_image(int number, const proto::VascularImage& image, const codecs::Samples& samples,
                   const std::filesystem::path& folder);

}  // namespace handspan::cli
