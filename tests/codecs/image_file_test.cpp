#include <gmock/gmock.h>
#include <sys/stat.h>

#include <array>
#include <opencv2/imgproc.hpp>
#include <random>
#include <string>
#include <utility>

#include "codecs/decoders.h"
#include "codecs/image_file.h"
#include "codecs/shared_library.h"
#include "tests/codecs/test_card.h"
#include "tests/support/footprint.h"
#include "tests/support/scratch.h"

namespace handspan::codecs {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

TEST_F(ImageFile, APaddedJpegIsReadUnlessItIsTorn) {
    std::string jpeg = tests::contents(saved_as("-resize 640x480! -quality 95 jpg"));
    jpeg.insert(jpeg.find("\xFF\xDB"), 3, '\0');
    jpeg.insert(jpeg.size() - 2, 5, '\0');
    EXPECT_EQ(refusal(scratch.write("padded", jpeg)), "accepted");
    EXPECT_THAT(refusal(scratch.write("torn", jpeg.erase(jpeg.size() / 2, jpeg.size() / 10))),
                HasSubstr("is torn"));
}

TEST_F(ImageFile, ReadsColourHoweverItWasSaved) {
    for (const char* recipe : {"jpg",
                               "-interlace Plane jpg",
                               "-colorspace CMYK jpg",
                               "-sampling-factor 4x1 jpg",
                               "png24",
                               "png48",
                               "png8",
                               "png32",
                               "png64",
                               "-interlace PNG png24",
                               "tif",
                               "-compress LZW -depth 16 -type TrueColor tif",
                               "-type Palette tif",
                               "-colorspace CMYK tif",
                               "-define tiff:tile-geometry=32x32 tif",
                               "-compress JPEG -type TrueColor tif",
                               "-define tiff:endian=msb -interlace Plane -type TrueColor tif",
                               "tiff64",
                               "-type TrueColor bmp",
                               "-type TrueColor bmp3",
                               "bmp2",
                               "-type Palette -compress None bmp3",
                               "-type Palette -compress RLE bmp3",
                               "-type TrueColorAlpha bmp",
                               "-type TrueColor -define bmp:subtype=RGB565 bmp",
                               "ppm",
                               "-depth 16 ppm",
                               "-compress None ppm",
                               "-depth 10 -type TrueColor tif",
                               "-depth 12 -type TrueColorAlpha -compress Zip tif",
                               "-depth 12 -type TrueColor -interlace Plane tif",
                               "-depth 14 -type TrueColor tif",
                               "-quality 95 webp",
                               "-define webp:lossless=true webp",
                               "jp2",
                               "j2k",
                               "-depth 12 jp2",
                               "-depth 16 jp2",
                               "-type TrueColorAlpha jp2"}) {
        EXPECT_LT(mean_difference(read_image(saved_as(recipe)), test_card()), 4) << recipe;
    }
}

TEST_F(ImageFile, ReadsGreyHoweverItWasSaved) {
    cv::Mat expected;
    cv::extractChannel(test_card(), expected, 1);
    for (const char* recipe :
         {"jpg", "-define png:color-type=0 png", "-define png:color-type=0 -define png:bit-depth=16 png",
          "-depth 16 tif", "pgm", "-depth 10 pgm", "-compress None pgm", "-depth 10 tif",
          "-depth 12 -define tiff:endian=msb tif", "-depth 14 -compress LZW tif", "-type Grayscale jp2",
          "-type Grayscale -depth 12 j2k"}) {
        EXPECT_LT(mean_difference(read_image(saved_as("-channel G -separate "s + recipe)), expected), 2)
            << recipe;
    }
    for (const char* recipe : {"pbm", "-compress None pbm"}) {
        EXPECT_EQ(mean_difference(read_image(saved_as("-channel G -separate -threshold 50% "s + recipe)),
                                  expected > 128),
                  0);
    }
}

TEST_F(ImageFile, TwelveBitsInASixteenBitFileUseTheWholeRange) {
    for (const char* recipe : {"-define png:bit-depth=16 -define png:color-type=0 png", "tif", "pgm"}) {
        const cv::Mat image =
            read_image(saved_as("-channel G -separate +channel -depth 16 -evaluate Divide 16 "s + recipe));
        EXPECT_NEAR(image.at<uint8_t>(47, 0), 240, 2) << recipe;
    }
}

TEST_F(ImageFile, TransparencyGetsAContrastingBackground) {
    for (const char* recipe : {"png32", "-define webp:lossless=true webp", "jp2", "-depth 12 tif"}) {
        const cv::Mat image = read_image(saved_as("-transparent 'rgb(200,16,16)' "s + recipe));
        EXPECT_EQ(image.at<cv::Vec3b>(0, 0), cv::Vec3b(0, 0, 0)) << recipe;
        EXPECT_EQ(image.at<cv::Vec3b>(47, 0), cv::Vec3b(240, 240, 240)) << recipe;
    }
}

TEST_F(ImageFile, TurnsEveryOrientationUpright) {
    const std::array<std::pair<const char*, const char*>, 8> stored = {{{"", "TopLeft"},
                                                                        {"-flop", "TopRight"},
                                                                        {"-rotate 180", "BottomRight"},
                                                                        {"-flip", "BottomLeft"},
                                                                        {"-transpose", "LeftTop"},
                                                                        {"-rotate 270", "RightTop"},
                                                                        {"-transverse", "RightBottom"},
                                                                        {"-rotate 90", "LeftBottom"}}};
    char tag = 1;
    for (const auto& [turn, name] : stored) {
        EXPECT_LT(mean_difference(read_image(saved_as(turn + " -orient "s + name + " tif")), test_card()), 1)
            << name;
        const std::string jpeg = tests::contents(saved_as(turn + " jpg"s));
        for (const std::string& exif : {"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"s + tag + "\0\0"s,
                                        "II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"s + tag + "\0\0\0"s}) {
            const std::string path = scratch.write("exif",
                                                   "\xFF\xD8\xFF\xE1\0\x1E"
                                                   "Exif\0\0"s +
                                                       exif + jpeg.substr(2));
            EXPECT_LT(mean_difference(read_image(path), test_card()), 4) << name;
        }
        ++tag;
    }
}

TEST_F(ImageFile, AWebpIsTurnedUprightAndAnAnimationGivesItsFirstFrame) {
    const std::string exif = "MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0"s;
    for (const std::string& prefix : {""s, "Exif\0\0"s}) {
        scratch.write("exif", prefix + exif);
        const std::string file = made_by(
            "convert card.png -rotate 270 a.png && cwebp -lossless a.png -o a.webp && webpmux -set exif exif "
            "a.webp -o",
            "b.webp");
        EXPECT_EQ(mean_difference(read_image(file), test_card()), 0);
    }
    for (const char* coding : {"-lossless", "-lossy -q 95"}) {
        const std::string file =
            made_by("convert card.png -negate a.png && img2webp "s + coding + " card.png a.png -o", "b.webp");
        EXPECT_LT(mean_difference(read_image(file), test_card()), 4) << coding;
    }
}

TEST_F(ImageFile, ReadsJpeg2000WithSubsampledColourOrAPalette) {
    const std::string subsampled = made_by(
        "ffmpeg -i card.png -pix_fmt yuvj420p -f rawvideo a.raw && ffmpeg -f rawvideo -s 67x48 -pix_fmt "
        "yuv420p -i a.raw -c:v jpeg2000 -pred 1",
        "a.jp2");
    EXPECT_LT(mean_difference(read_image(subsampled), test_card()), 4);
    const std::string palette = made_by(
        "convert card.png png8:a.png && ffmpeg -i a.png -pix_fmt pal8 -c:v jpeg2000 -pred 1", "b.jp2");
    ASSERT_THAT(tests::contents(palette), HasSubstr("pclr"));
    EXPECT_LT(mean_difference(read_image(palette), test_card()), 1);
}

TEST_F(ImageFile, EachPageOfATiffIsAnImageButItsPreviewsAreNot) {
    const ImagePages pages(saved_as("'(' +clone -negate ')' '(' +clone -flip ')' tif"));
    ASSERT_EQ(pages.count(), 3);
    EXPECT_EQ(mean_difference(pages.image(0), test_card()), 0);
    EXPECT_EQ(mean_difference(pages.image(1), ~test_card()), 0);

    const std::string whole = tests::contents(scratch / "image");
    const ImagePages cut(scratch.write("cut", whole.substr(0, whole.size() / 2)));
    ASSERT_EQ(cut.count(), 2);
    EXPECT_THAT([&] { std::ignore = cut.image(1); },
                testing::ThrowsMessage<FileError>(HasSubstr("page 2: this TIFF file is cut short")));

    EXPECT_EQ(ImagePages(made_by("tiffset -d 1 -s 254 1", "image")).count(), 2);
    EXPECT_THAT(refusal(saved_as("-resize 1x1! -duplicate 1000 tif")), HasSubstr("limit of 1000"));
}

TEST_F(ImageFile, AMaskOfZeroAndOneIsReadAsBlackAndWhite) {
    cv::Mat1b mask = cv::Mat1b::zeros(48, 67);
    mask(cv::Rect(10, 5, 30, 40)) = 255;
    write_png(scratch / "8.png", mask / 255);
    write_png(scratch / "16.png", cv::Mat1w(cv::Mat(mask / 255)));
    for (const char* recipe :
         {"8.png -define png:bit-depth=8 png", "8.png png8", "8.png png32", "8.png tif", "8.png bmp",
          "8.png pgm", "8.png jp2", "8.png -define webp:lossless=true webp",
          "16.png -define png:bit-depth=16 png", "16.png tif", "16.png pgm", "16.png -type TrueColor tif",
          "16.png -define tiff:tile-geometry=16x16 tif", "8.png -threshold 0 -depth 1 pgm"}) {
        ASSERT_EQ(tests::shell("cd " + scratch / "" + " && convert " + recipe + ":mask").status, 0);
        cv::Mat level;
        cv::extractChannel(read_image(scratch / "mask"), level, 0);
        EXPECT_EQ(mean_difference(level, mask), 0) << recipe;
    }
    cv::Mat1b noise(mask.size());
    cv::RNG(1).fill(noise, cv::RNG::UNIFORM, 0, 2);
    for (const cv::Mat& dark : {cv::Mat(noise), cv::Mat(noise + mask / 255)}) {
        EXPECT_EQ(mean_difference(decode_image(encode_png(dark), "dark"), dark), 0);
    }
}

TEST_F(ImageFile, AVideoIsNamedAsOne) {
    for (const char* name : {"a.mp4", "a.mov", "a.mkv", "a.webm", "a.avi", "a.mpg", "a.ts"}) {
        const std::string file = made_by("ffmpeg -i card.png -s 64x48", name);
        EXPECT_THAT(refusal(file), testing::AllOf(HasSubstr("is a video"), HasSubstr("-i '" + file + "' "),
                                                  HasSubstr("stream:-")));
    }
}

TEST(SharedLibrary, NamesThePackageThatIsMissing) {
    EXPECT_THAT([] { SharedLibrary("libhandspan-absent.so.1", "HEIC", "libabsent1"); },
                testing::ThrowsMessage<DecodeError>(HasSubstr("Install the package libabsent1.")));
}

TEST_F(ImageFile, SaysThatAFileIsCutShort) {
    for (const char* recipe :
         {"jpg", "-interlace Plane jpg", "png24", "tif", "bmp", "-type Palette -compress RLE bmp3", "ppm",
          "webp", "jp2", "j2k", "heic", "avif", "-depth 12 tif"}) {
        const std::string whole = tests::contents(saved_as(recipe));
        for (const size_t size : {size_t{20}, whole.size() / 2, whole.size() * 3 / 4}) {
            EXPECT_THAT(refusal(scratch.write("cut", whole.substr(0, size))), HasSubstr("cut short"))
                << recipe << size;
        }
    }
}

TEST_F(ImageFile, APngChunkThatClaimsGigabytesGetsNone) {
    const std::string lying = tests::contents(saved_as("png24")).substr(0, 33) + "\x70\x01\x01\x01tEXtmore";
    const auto peak_kb = tests::footprint_of(::getpid()).peak_kb;
    EXPECT_THAT(refusal(scratch.write("a.png", lying)), HasSubstr("cut short"));
    EXPECT_LT(tests::footprint_of(::getpid()).peak_kb - peak_kb, 100'000);
}

TEST_F(ImageFile, AMutatedFileIsReadOrRefusedCleanly) {
    std::mt19937 random(1);
    int refused = 0;
    for (const char* recipe : {"jpg", "png8", "tif", "bmp", "-type Palette -compress RLE bmp3", "pgm", "webp",
                               "jp2", "-depth 12 tif"}) {
        const std::string whole = tests::contents(saved_as(recipe));
        for (int round = 0; round < 100; ++round) {
            std::string file = whole;
            file[random() % (round % 2 == 0 ? 60 : file.size())] = char(random());
            refused += int(refusal(scratch.write("mutated", file)) != "accepted");
        }
    }
    EXPECT_GT(refused, 100);
}

TEST_F(ImageFile, NamesWhatIsWrongWithOtherFiles) {
    EXPECT_THAT(refusal(scratch.write("a.png", "")), HasSubstr("empty"));
    EXPECT_THAT(refusal(scratch.write("a.png", "hello")), HasSubstr("not an image"));
    EXPECT_THAT(refusal(saved_as("gif")), HasSubstr("GIF"));
    EXPECT_THAT(refusal(scratch.write("a.pgm", "P5 20000 20000 255 ")), HasSubstr("110 megapixels"));
    EXPECT_THAT(refusal(scratch / "absent"), HasSubstr("No such file"));
    EXPECT_THAT(refusal(scratch / ""), HasSubstr("folder"));
    mkfifo((scratch / "pipe").c_str(), 0600);
    EXPECT_THAT(refusal(scratch / "pipe"), HasSubstr("pipe or a device"));
}

TEST(File, IsWrittenPrivatelyAndLeavesNothingBehind) {
    const tests::Scratch scratch;
    write_file(scratch.write("a", "old"), "new");
    EXPECT_THROW(write_file(scratch / "absent/a", "new"), FileError);
    EXPECT_EQ(tests::shell("cd " + scratch / "" + " && ls -A && stat -c %a a && cat a").out, "a\n600\nnew");
}

TEST_F(ImageFile, AJpegNeedsNoEndMarkerAfterItsLastPixel) {
    const std::string whole = tests::contents(saved_as("-resize 640x480! jpg"));
    const cv::Mat expected = read_image(scratch / "image");
    const std::string open_ended = whole.substr(0, whole.size() - 2);
    for (const std::string& trailer : {""s, "\0\0\1\x0AImage_UTC_Data\xFF\x35SEFT"s, "\0\0"s + whole}) {
        EXPECT_EQ(mean_difference(read_image(scratch.write("a", open_ended + trailer)), expected), 0);
    }
    const std::string half = whole.substr(0, whole.size() / 2);
    EXPECT_THAT(refusal(scratch.write("a", half + "SEFT")), HasSubstr("cut short"));
    EXPECT_THAT(refusal(scratch.write("a", half + std::string(99999, '\0'))), HasSubstr("cut short"));

    SKIP_WITHOUT(tests::shared("cases/samsung-jpeg"));
    EXPECT_EQ(mean_difference(read_image(tests::shared("cases/samsung-jpeg/no-end-marker-trailer.jpg")),
                              read_image(tests::shared("cases/samsung-jpeg/plain.jpg"))),
              0);
}

TEST_F(ImageFile, TheLimitOnATiffCountsAllItsPages) {
    saved_as("-duplicate 5 tif");
    const auto enlarge = [&](int page) {
        const std::string set = "tiffset -d " + std::to_string(page) + " -s ";
        return made_by(set + "278 10000 image && " + set + "256 10000 image && " + set + "257 9000", "image");
    };
    for (int page = 0; page < 5; ++page) {
        EXPECT_EQ(ImagePages(enlarge(page)).count(), 6);
    }
    EXPECT_THAT(refusal(enlarge(5)), HasSubstr("together have more than the limit of 500 megapixels"));
}

}  // namespace
}  // namespace handspan::codecs
