#include <gmock/gmock.h>
#include <sys/stat.h>

#include <array>
#include <opencv2/imgproc.hpp>
#include <random>
#include <string>
#include <utility>

#include "codecs/image_file.h"
#include "tests/support/footprint.h"
#include "tests/support/scratch.h"

namespace handspan::codecs {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

/// A test image. No rotation or reflection maps it onto itself, and its odd width needs row padding.
cv::Mat test_card() {
    cv::Mat card(48, 67, CV_8UC3, cv::Scalar(240, 240, 240));
    card(cv::Rect(0, 0, 32, 16)).setTo(cv::Scalar(16, 16, 200));
    card(cv::Rect(48, 16, 19, 32)).setTo(cv::Scalar(80, 16, 16));
    return card;
}

double mean_difference(const cv::Mat& a, const cv::Mat& b) {
    if (a.size() != b.size() || a.type() != b.type()) {
        return 255;
    }
    return cv::norm(a, b, cv::NORM_L1) / double(a.total() * a.channels());
}

std::string refusal(const std::string& path) {
    try {
        read_image(path);
    } catch (const FileError& error) {
        return error.what();
    }
    return "accepted";
}

class ImageFile : public testing::Test {
protected:
    /// Saves the card through ImageMagick, under a name that does not reveal the format.
    std::string saved_as(const std::string& recipe) {
        write_png(scratch / "card.png", test_card());
        const auto result =
            tests::shell("convert " + scratch / "card.png" + " " + recipe + ":" + scratch / "image");
        EXPECT_EQ(result.status, 0) << result.err;
        return scratch / "image";
    }

    tests::Scratch scratch;
};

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
                               "-compress None ppm"}) {
        EXPECT_LT(mean_difference(read_image(saved_as(recipe)), test_card()), 4) << recipe;
    }
}

TEST_F(ImageFile, ReadsGreyHoweverItWasSaved) {
    cv::Mat expected;
    cv::extractChannel(test_card(), expected, 1);
    for (const char* recipe :
         {"jpg", "-define png:color-type=0 png", "-define png:color-type=0 -define png:bit-depth=16 png",
          "-depth 16 tif", "pgm", "-depth 10 pgm", "-compress None pgm"}) {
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
    const cv::Mat image = read_image(saved_as("-transparent 'rgb(200,16,16)' png32"));
    EXPECT_EQ(image.at<cv::Vec3b>(0, 0), cv::Vec3b(0, 0, 0));
    EXPECT_EQ(image.at<cv::Vec3b>(47, 0), cv::Vec3b(240, 240, 240));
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

TEST_F(ImageFile, SaysThatAFileIsCutShort) {
    for (const char* recipe :
         {"jpg", "-interlace Plane jpg", "png24", "tif", "bmp", "-type Palette -compress RLE bmp3", "ppm"}) {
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
    for (const char* recipe : {"jpg", "png8", "tif", "bmp", "-type Palette -compress RLE bmp3", "pgm"}) {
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

}  // namespace
}  // namespace handspan::codecs
