#include <gmock/gmock.h>

#include <algorithm>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/image_file.h"
#include "codecs/picture_jpeg.h"
#include "codecs/samples.h"
#include "tests/support/pictures.h"
#include "tests/support/scratch.h"

namespace handspan::codecs {
namespace {

Samples random_samples(cv::Size size, int channels, int bits) {
    cv::Mat flat(size.height, size.width * channels, bits > 8 ? CV_16U : CV_8U);
    cv::RNG(bits).fill(flat, cv::RNG::UNIFORM, 0, 1 << bits);
    flat.col(0).row(0) = (1 << bits) - 1;
    return {flat.reshape(channels), bits};
}

void expect_exact_round_trip(const Samples& samples, const std::string& coding) {
    const cv::Mat& pixels = samples.pixels;
    SCOPED_TRACE(testing::Message() << coding << pixels.size() << pixels.channels() << " x " << samples.bits);
    const Samples again = decode_samples(encode_samples(samples, coding), coding,
                                         {pixels.size(), pixels.channels(), samples.bits});
    EXPECT_EQ(again.bits, samples.bits);
    ASSERT_EQ(again.pixels.type(), pixels.type());
    EXPECT_EQ(cv::norm(again.pixels.reshape(1), pixels.reshape(1), cv::NORM_INF), 0);
}

TEST(Samples, LosslessRoundTripsAreExactForEveryFormatAndDepth) {
    for (int bits = 7; bits <= 16; ++bits) {
        for (const cv::Size size : {cv::Size(1, 1), {3, 70}, {131, 67}}) {
            for (const char* coding : {"raw", "jpeg-ls", "jpeg-2000"}) {
                expect_exact_round_trip(random_samples(size, 1, bits), coding);
                expect_exact_round_trip(random_samples(size, 3, bits), coding);
            }
            expect_exact_round_trip(random_samples(size, 5, bits), "jpeg-2000");
        }
    }
}

TEST(Samples, RawIsBigEndianInTheOrderOfTheChannels) {
    const cv::Mat3w pixel(1, 1, {0x0102, 0x0304, 0x0506});
    EXPECT_THAT(encode_samples({pixel, 12}, "raw"), testing::ElementsAre(1, 2, 3, 4, 5, 6));
    EXPECT_THROW(encode_samples({pixel, 10}, "raw"), std::invalid_argument);
}

TEST(Samples, LossyCodingKeepsToFourToOne) {
    const cv::Mat colour = tests::simulated_frame(1)(cv::Rect(400, 300, 320, 240));
    for (const cv::Mat& pixels : {colour, tests::in_grey(colour)}) {
        for (const char* coding : {"jpeg", "jpeg-2000"}) {
            const Bytes bytes = encode_samples({pixels}, coding, true);
            const double ratio = double(pixels.total() * pixels.channels()) / double(bytes.size());
            EXPECT_THAT(ratio, testing::AllOf(testing::Gt(2), testing::Le(4))) << coding;
            EXPECT_GT(cv::PSNR(decode_samples(bytes, coding).pixels, pixels), 38) << coding;
        }
    }
}

TEST(Samples, OurJpeg2000OpensInOpjDecompress) {
    const tests::Scratch scratch;
    for (const Samples& samples : {random_samples({50, 40}, 1, 12), random_samples({50, 40}, 3, 8)}) {
        const std::string opened = scratch / (samples.bits == 8 ? "a.ppm" : "a.pgm");
        write_file(scratch / "a.jp2", encode_samples(samples, "jpeg-2000"));
        ASSERT_EQ(tests::shell("opj_decompress -i " + scratch / "a.jp2" + " -o " + opened).status, 0);
        EXPECT_EQ(ImagePages(opened).samples(0).bits, samples.bits);
        EXPECT_EQ(cv::norm(ImagePages(opened).samples(0).pixels, samples.pixels, cv::NORM_INF), 0);
    }
}

TEST(Samples, CutShortCodingsAreErrors) {
    for (const char* coding : {"raw", "jpeg", "jpeg-ls", "jpeg-2000"}) {
        const Bytes whole = encode_samples(random_samples({20, 20}, 1, 8), coding);
        for (std::size_t size = 0; size + 4 < whole.size(); size += 3) {
            EXPECT_THROW(decode_samples(ByteSpan(whole).first(size), coding, {{20, 20}}), DecodeError)
                << coding << ' ' << size;
        }
    }
}

TEST(Samples, AHeaderThatClaimsAHugeImageIsRefused) {
    struct Lie {
        const char* coding;
        std::uint8_t marker;
        std::vector<int> high_bytes;  ///< The offset of each size field's high byte from the marker.
    };
    for (const Lie& lie :
         {Lie{"jpeg", 0xC0, {5, 7}}, {"jpeg-ls", 0xF7, {5, 7}}, {"jpeg-2000", 0x51, {8, 12, 24, 28}}}) {
        Bytes bytes = encode_samples(random_samples({20, 20}, 1, 8), lie.coding);
        const auto marker = std::ranges::search(bytes, Bytes{0xFF, lie.marker}).begin();
        for (const int at : lie.high_bytes) {
            marker[at] = 0x20;
        }
        EXPECT_THAT([&] { decode_samples(bytes, lie.coding); },
                    testing::ThrowsMessage<DecodeError>(testing::HasSubstr("claim 8212 x 8212")));
    }
}

TEST(PictureJpeg, LowersItsQualityToFitTheLimit) {
    cv::Mat1b noise(2048, 2048);
    cv::randu(noise, 0, 256);
    constexpr std::size_t limit = std::size_t{512} << 10;
    EXPECT_GT(picture_jpeg(noise, SIZE_MAX).size(), limit);
    const Bytes file = picture_jpeg(noise, limit);
    EXPECT_LE(file.size(), limit);
    EXPECT_EQ(decode_samples(file, "jpeg").pixels.size(), noise.size());
}

}  // namespace
}  // namespace handspan::codecs
