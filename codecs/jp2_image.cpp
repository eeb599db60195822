#include <algorithm>
#include <cmath>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <span>
#include <string_view>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/jp2_codec.h"

namespace handspan::codecs {
namespace {

constexpr int max_jp2_channels = 4;

/// The channels that OpenJPEG will allocate. A palette states their number after that of its entries.
int channels_after_palette(const Jp2Header& header) {
    int channels = header.channels;
    const std::string_view box = header.header_box;
    for (std::size_t at = box.find("pclr"); at != std::string_view::npos && at + 6 < box.size();
         at = box.find("pclr", at + 1)) {
        channels = std::max<int>(channels, static_cast<std::uint8_t>(box[at + 6]));
    }
    return channels;
}

/// Fills `plane`, which has the image's size, with the channel as unsigned numbers up to `white`.
void convert_channel(const opj_image_comp_t& channel, int white, cv::Mat& plane) {
    if (channel.w == 0 || channel.h == 0 || channel.prec == 0 || channel.prec > 31) {
        fail_damaged(jp2_name, "a channel is empty or too deep");
    }
    const double levels = std::exp2(channel.prec);
    const double scale = white / (levels - 1);
    cv::Mat samples;
    plane_of(channel).convertTo(samples, plane.depth(), scale, channel.sgnd != 0 ? scale * levels / 2 : 0);
    cv::resize(samples, plane, plane.size());
}

void ycc_to_rgb(std::vector<cv::Mat>& planes, int white) {
    const double middle = (white + 1) / 2.0;
    const cv::Matx34d weights(1, 0, 1.402, -1.402 * middle,                // Red
                              1, -0.344136, -0.714136, 1.058272 * middle,  // Green
                              1, 1.772, 0, -1.772 * middle);               // Blue
    cv::Mat colour;
    cv::merge(planes.data(), 3, colour);
    cv::transform(colour, colour, weights);
    cv::min(colour, cv::Scalar::all(white), colour);
    cv::split(colour, planes.data());
}

}  // namespace

StoredImage decode_jp2(ByteSpan file) {
    // The coded data never holds this marker, which ends the codestream.
    if (as_text(file).rfind("\xFF\xD9") == std::string_view::npos) {
        fail_cut_short(jp2_name);
    }
    const Jp2Header header = read_jp2_header(file);
    check_image_size(header.width, header.height);
    if (channels_after_palette(header) > max_jp2_channels) {
        fail_damaged(jp2_name, "it has more than 4 channels");
    }
    // Allocated before the slow decoding, so that a lack of memory shows early.
    const cv::Mat first(static_cast<int>(header.height), static_cast<int>(header.width), CV_8U);
    const Jp2Image image = header.header_box.empty() ? decompressed_jp2(OPJ_CODEC_J2K, header.codestream)
                                                     : decompressed_jp2(OPJ_CODEC_JP2, as_text(file));
    const std::span channels(image->comps, image->numcomps);
    if (channels.empty() || channels.size() > max_jp2_channels || image->color_space == OPJ_CLRSPC_CMYK) {
        fail_damaged(jp2_name, "it is neither grey, RGB nor YCC");
    }
    const int bits = static_cast<int>(std::clamp<OPJ_UINT32>(channels[0].prec, 8, 16));
    const int white = (1 << bits) - 1;
    std::vector<cv::Mat> planes(channels.size());
    planes[0] = first;
    for (std::size_t i = 0; i < planes.size(); ++i) {
        planes[i].create(first.size(), bits > 8 ? CV_16U : CV_8U);
        convert_channel(channels[i], white, planes[i]);
    }
    // A bare codestream names no colour space, but only YCC has its second channel subsampled.
    if (channels.size() >= 3 && (image->color_space == OPJ_CLRSPC_SYCC || channels[1].dx > channels[0].dx)) {
        ycc_to_rgb(planes, white);
    }
    return {.pixels = merged_as_bgr(planes), .white = bits > 8 && bits < 16 ? white : 0};
}

}  // namespace handspan::codecs
