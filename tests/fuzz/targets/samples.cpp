// The pixels of a vascular image. The first byte chooses the coding.
#include "codecs/samples.h"

#include <opencv2/core.hpp>

#include "codecs/decoders.h"
#include "tests/fuzz/small_pictures.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

constexpr std::array<std::string_view, 4> sample_codings = {"raw", "jpeg", "jpeg-ls", "jpeg-2000"};

void check_samples(ByteSpan input) try {
    const std::string_view coding = sample_codings.at(take_byte(input) % sample_codings.size());
    with_small_pictures([&] {
        const codecs::Samples samples = codecs::decode_samples(input, coding, {{9, 8}, 3, 12});
        require(!samples.pixels.empty() && samples.pixels.depth() == (samples.bits > 8 ? CV_16U : CV_8U),
                "the pixels are as deep as is said");
    });
} catch (const codecs::DecodeError&) {
    return;
}

std::vector<Bytes> samples_seeds() {
    std::vector<Bytes> seeds;
    for (std::size_t coding = 0; coding < sample_codings.size(); ++coding) {
        for (const int type : {CV_8UC1, sample_codings.at(coding) == "jpeg" ? CV_8UC3 : CV_16UC3}) {
            cv::Mat pixels(8, 9, type);
            cv::RNG(1).fill(pixels, cv::RNG::UNIFORM, 0, 200);
            Bytes& seed = seeds.emplace_back(1, coding);
            append(seed,
                   codecs::encode_samples({pixels, type == CV_16UC3 ? 12 : 8}, sample_codings.at(coding)));
        }
    }
    return seeds;
}

}  // namespace

Target samples_target() {
    return {.check = check_samples, .seeds = samples_seeds, .max_allocation_mb = 64};
}

}  // namespace handspan::fuzz
