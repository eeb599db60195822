#include <gmock/gmock.h>

#include <opencv2/imgproc.hpp>
#include <string>
#include <utility>
#include <vector>

#include "codecs/image_file.h"
#include "tests/codecs/test_card.h"
#include "tests/support/heif_grid.h"

namespace handspan::codecs {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using tests::heif_box;

class Heif : public ImageFile {
protected:
    /// Codes the card after ImageMagick has applied `recipe`. heif-enc gives a PNG of 16 bits 10 of them.
    std::string coded(const std::string& recipe, const std::string& encoder = "heif-enc -q 90") {
        return made_by("convert card.png " + recipe + ":a.png && " + encoder + " a.png -o", "image");
    }

    tests::HeifGrid grid_of(const std::string& png_kind) {
        const std::string file = tests::contents(coded("-filter Point -resize 64x64! " + png_kind));
        const std::size_t at = file.find("hvcC") - 4;
        return {file.substr(at, big_endian(bytes_of(file).subspan(at, 4))),
                file.substr(file.find("mdat") + 4)};
    }

    static cv::Mat decoded(const tests::HeifGrid& grid) {
        return decode_image(bytes_of(grid.file()), "grid");
    }
};

TEST_F(Heif, ReadsEachDepthWithColourGreyOrAlpha) {
    cv::Mat grey;
    cv::extractChannel(test_card(), grey, 1);
    cv::cvtColor(grey, grey, cv::COLOR_GRAY2BGR);
    cv::Mat cut_out = test_card();
    cut_out(cv::Rect(0, 0, 32, 16)).setTo(0);
    const std::string avif = "avifenc -s 9 --min 0 --max 8 ";
    for (const auto& [depth, encoder] : std::vector<std::pair<std::string, std::string>>{
             {"8", "heif-enc -q 90 -t 32"},
             {"16", "heif-enc -q 90"},
             {"8", "heif-enc -q 90 -A"},
             {"8", avif + "-y 420 -r limited"},
             {"16", avif + "-d 10 -y 420 -r limited --cicp 1/13/1"},
             {"16", avif + "-d 12 -y 444"},
             {"8", avif + "-y 422"}}) {
        SCOPED_TRACE(testing::Message() << encoder << " " << depth);
        const std::string png = "-define png:bit-depth=" + depth + " -define png:color-type=";
        EXPECT_LT(mean_difference(read_image(coded(png + "2 png", encoder)), test_card()), 4);
        EXPECT_LT(mean_difference(read_image(coded("-channel G -separate " + png + "0 png", encoder)), grey),
                  4);
        EXPECT_LT(mean_difference(
                      read_image(coded("-transparent 'rgb(200,16,16)' " + png + "6 png", encoder)), cut_out),
                  4);
    }
    for (const char* depth : {"8", "10"}) {
        EXPECT_LT(
            mean_difference(read_image(coded("-channel G -separate png", avif + "-y 400 -d " + depth)), grey),
            4)
            << depth;
    }
}

TEST_F(Heif, APhonesGridIsJoinedAndTurnedOnce) {
    cv::Mat tile;
    cv::resize(test_card(), tile, {64, 64}, 0, 0, cv::INTER_NEAREST_EXACT);
    const cv::Mat whole = cv::repeat(tile, 2, 2)(cv::Rect(0, 0, 100, 90));
    for (const char* png_kind : {"png24", "png48"}) {
        tests::HeifGrid grid = grid_of(png_kind);
        grid.shares_exif = false;
        cv::Mat turned = whole.clone();
        for (char quarters = 0; quarters < 4; ++quarters) {
            SCOPED_TRACE(png_kind + " "s + std::to_string(quarters));
            grid.first_property = heif_box("irot", {quarters});
            grid.second_property = heif_box("free", "");
            EXPECT_LT(mean_difference(decoded(grid), turned), 5);
            for (const char axis : {'\0', '\1'}) {
                grid.second_property = heif_box("imir", {axis});
                cv::Mat mirrored;
                cv::flip(turned, mirrored, axis);
                EXPECT_LT(mean_difference(decoded(grid), mirrored), 5);
            }
            cv::rotate(turned.clone(), turned, cv::ROTATE_90_COUNTERCLOCKWISE);
        }
        grid.first_property = grid.second_property = heif_box("free", "");
        cv::rotate(whole, turned, cv::ROTATE_90_CLOCKWISE);
        EXPECT_LT(mean_difference(decoded(grid), turned), 5) << "EXIF alone";
    }
}

TEST_F(Heif, TakesEachBrandAndChecksTheSizeBeforeDecoding) {
    tests::HeifGrid grid = grid_of("png24");
    for (const char* brand : {"heix", "mif1", "msf1", "MiHE"}) {
        grid.brand = brand;
        EXPECT_EQ(decoded(grid).size(), cv::Size(100, 90)) << brand;
    }
    EXPECT_EQ(refusal(scratch.write("a", grid.file() + "data that a phone appends")), "accepted");
    grid.width = grid.height = 20000;
    EXPECT_THAT(refusal(scratch.write("a", grid.file())), HasSubstr("110 megapixels"));
}

TEST_F(Heif, ASequenceGivesItsStillImageOrSaysThatItHasNone) {
    const std::string file =
        made_by("ffmpeg -loop 1 -i card.png -frames 3 -cpu-used 8 -crf 10 -pix_fmt yuv444p", "a.avif");
    std::string bytes = tests::contents(file);
    ASSERT_THAT(bytes, HasSubstr("avis"));
    EXPECT_LT(mean_difference(read_image(file), test_card()), 4);
    EXPECT_THAT(refusal(scratch.write("a", bytes.replace(bytes.find("meta"), 4, "free"))),
                HasSubstr("a sequence"));
}

TEST_F(Heif, RotationAndMirroringMayComeBeforeTheOtherProperties) {
    tests::HeifGrid grid = grid_of("png24");
    grid.first_property = heif_box("irot", "\1");
    grid.second_property = heif_box("imir", "\1");
    const cv::Mat expected = decoded(grid);
    grid.rotation_comes_first = true;
    EXPECT_EQ(mean_difference(decoded(grid), expected), 0);

    SKIP_WITHOUT(tests::shared("cases/sony-heif"));
    EXPECT_EQ(mean_difference(read_image(tests::shared("cases/sony-heif/rotation-first.heic")),
                              read_image(tests::shared("cases/sony-heif/rotation-last.heic"))),
              0);
}

}  // namespace
}  // namespace handspan::codecs
