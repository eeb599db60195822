#pragma once

#include <functional>

#include "clients/cli/command.h"
#include "codecs/samples.h"
#include "proto/record/rewrap.h"

// The pixels of vascular records, which proto/ keeps as coded bytes.
namespace handspan::cli {

/// The flags --edition, --coding and --lossy.
struct VascularForm {
    std::optional<int> edition;
    std::string coding;  ///< Empty if it is not given.
    bool lossy = false;

    /// Returns them.
    std::vector<CLI::Option*> declare(CLI::App& app, const std::string& usual_edition,
                                      const std::string& usual_coding);
    /// After parsing. Throws if they contradict each other.
    void settle();
};

/// Codes the samples into the image. Throws std::invalid_argument.
void pack(proto::VascularImage& image, codecs::Samples samples, proto::Edition edition,
          const VascularForm& form, const std::string& image_name, proto::Losses& lost);

/// Throws codecs::DecodeError.
codecs::Samples unpack(const proto::VascularImage& image);

/// Counts from 1 through all blocks. The samples are empty if they cannot be decoded.
using ImageVisitor = std::function<void(int number, const proto::VascularImage&, const codecs::Samples&)>;

/// Decodes each image, and adds a violation where it fails or belies its header.
void check_pixels(proto::RecordFile& file, const ImageVisitor& visit = {});

/// Grey or BGR. More channels come one by one.
std::vector<cv::Mat> pictures_of(const codecs::Samples& samples);

/// 8 bits, from black to the depth's white.
cv::Mat in_eight_bits(const codecs::Samples& samples);

}  // namespace handspan::cli
