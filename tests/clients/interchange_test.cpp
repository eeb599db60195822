#include <gmock/gmock.h>

#include "codecs/image_folder.h"
#include "codecs/samples.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

class Interchange : public testing::Test {
protected:
    [[nodiscard]] std::string veins_of(const std::string& image, const std::string& flags = "") const {
        const CommandResult result =
            run_handspan("encode " + image + " --vascular -o " + scratch / "a.bir " + flags);
        EXPECT_EQ(result.status, 0) << result.err;
        return scratch / "a.bir";
    }

    /// Returns what was lost.
    [[nodiscard]] std::string convert(const std::string& from, const std::string& to) const {
        const auto [status, report] = handspan_json("convert " + scratch / from + " -o " + scratch / to);
        EXPECT_EQ(status, 0) << report;
        return testing::PrintToString(report.at("lost"));
    }

    /// The largest difference between the record's first image and an image file.
    [[nodiscard]] double change_from(const std::string& image, const std::string& record) const {
        const CommandResult result = run_handspan("inspect " + record + " --extract " + scratch / "out");
        EXPECT_EQ(result.status, 0) << result.out;
        return cv::norm(codecs::ImagePages(scratch / "out/image-1.png").samples(0).pixels,
                        codecs::ImagePages(image).samples(0).pixels, cv::NORM_INF);
    }

    [[nodiscard]] std::string deep_image() const {
        cv::Mat3w pixels(40, 60);
        cv::RNG(1).fill(pixels, cv::RNG::UNIFORM, 0, 4096);
        codecs::write_png(scratch / "deep.png", pixels);
        return scratch / "deep.png";
    }

    Scratch scratch;
};

TEST_F(Interchange, RealVeinImagesComeBackExactly) {
    SKIP_WITHOUT(shared("data/veins"));
    for (const auto& location : codecs::list_images(shared("data/veins")).images) {
        const std::string image = location.file;
        for (const char* flags : {"", "--edition 2007 --coding raw", "--coding jpeg-2000"}) {
            EXPECT_EQ(change_from(image, veins_of(image, flags)), 0) << image << flags;
        }
    }
}

TEST_F(Interchange, AWholeHandGivesItsSideAndRotation) {
    const auto image_of = [&](const cv::Mat& picture) {
        codecs::write_png(scratch / "hand.png", picture);
        const std::string record = veins_of(scratch / "hand.png", "--ppcm 45 --light near_infrared");
        return handspan_json("inspect " + record).report.at("images").at(0).as_object();
    };
    cv::Mat upright;
    cv::rotate(in_grey(simulated_frame(1)), upright, cv::ROTATE_90_CLOCKWISE);
    const json::object image = image_of(turned(upright, -30));
    EXPECT_NEAR(image.at("rotation_degrees").to_number<double>(), 30, 10);
    EXPECT_EQ(image.at("hand"), "right");
    EXPECT_EQ(image.at("ppcm").at("x"), 45);
    EXPECT_EQ(image.at("illumination").at(0), "near_infrared");
    EXPECT_EQ(image_of(mirrored(upright)).at("hand"), "left");
}

TEST_F(Interchange, ConvertsEditionCodingAndWrapperAndSaysWhatIsLost) {
    const std::string image = deep_image();
    const std::string original = contents(veins_of(image, "--bits 12"));
    EXPECT_EQ(convert("a.bir", "b.xml --edition 2007 --coding jpeg-2000"), "[]");
    EXPECT_EQ(handspan_json("inspect " + scratch / "b.xml").report.at("format"), "ISO/IEC 19794-9:2007");
    EXPECT_EQ(change_from(image, scratch / "b.xml"), 0);
    EXPECT_EQ(convert("b.xml", "c.bir --edition 2011 --coding jpeg-ls"), "[]");
    EXPECT_EQ(contents(scratch / "c.bir"), original);

    const std::string lost = convert("a.bir", "d.vir --coding jpeg");
    for (const char* loss : {"12 bits become 8", "exact pixels", "CBEFF header"}) {
        EXPECT_THAT(lost, HasSubstr(loss));
    }
    EXPECT_EQ(run_handspan("inspect " + scratch / "d.vir").status, 0);
}

TEST_F(Interchange, ConvertsTheChainCode) {
    const imaging::Outline outline = outline_of({1, 1});
    for (const auto& [name, code] :
         {std::pair{"8.hnd", proto::ChainCode::eight_way}, {"4.hnd", proto::ChainCode::four_way}}) {
        write_file(scratch / name, proto::write_hand_record({{view_of(outline, 45, code)}}));
    }
    EXPECT_EQ(convert("8.hnd", "to-4.hnd --fcc 4"), "[]");
    EXPECT_EQ(convert("4.hnd", "to-8.hnd --fcc 8"), "[]");
    EXPECT_EQ(contents(scratch / "to-4.hnd"), contents(scratch / "4.hnd"));
    EXPECT_EQ(contents(scratch / "to-8.hnd"), contents(scratch / "8.hnd"));
}

TEST_F(Interchange, AHeaderThatDisagreesWithItsPixelsIsAViolationAndIsNotConverted) {
    ASSERT_EQ(run_handspan("encode " + deep_image() + " --vascular -o " + scratch / "a.vir").status, 0);
    std::string record = contents(scratch / "a.vir");
    constexpr std::size_t width_at = 36;
    record[width_at] = 9;
    const auto [status, report] = handspan_json("inspect " + scratch.write("a.vir", record));
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("violations").at(0).at("clause"), "7.6");
    const CommandResult result = run_handspan("convert " + scratch / "a.vir" + " -o " + scratch / "b.bir");
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr("does not conform"));
    EXPECT_FALSE(std::filesystem::exists(scratch / "b.bir"));
}

TEST_F(Interchange, ASignatureTellsAFreshCaptureFromAnyOther) {
    const Daemon kiosk("--camera sim");
    const Daemon other("--camera sim");
    ASSERT_EQ(kiosk.command("status --write-key " + scratch / "kiosk.pem").status, 0);
    ASSERT_EQ(other.command("status --write-key " + scratch / "other.pem").status, 0);
    const auto state = [&](const std::string& file, const std::string& key) {
        const auto [status, report] = handspan_json("inspect " + scratch / file + " --key " + scratch / key);
        EXPECT_EQ(status, report.at("signature").at("verified") == true ? 0 : 1);
        return report.at("signature").at("state");
    };
    for (const std::string name : {"a.bir", "a.xml"}) {
        ASSERT_EQ(kiosk.command("capture --timeout-ms 60000 --nonce 4711 -o " + scratch / name).status, 0);
        EXPECT_EQ(state(name, "kiosk.pem --nonce 4711"), "verified");
        EXPECT_EQ(state(name, "kiosk.pem --nonce 4712"), "other_nonce");
        EXPECT_EQ(state(name, "kiosk.pem --live"), "not_live");
        EXPECT_EQ(state(name, "other.pem"), "other_key");
    }
    std::string forged = contents(scratch / "a.bir");
    scratch.write("forged.bir", forged.replace(forged.rfind("sim"), 3, "usb"));
    EXPECT_EQ(state("forged.bir", "kiosk.pem --live"), "changed");
    EXPECT_THAT(convert("a.bir", "b.xml"), HasSubstr("signature"));
    EXPECT_EQ(state("b.xml", "kiosk.pem"), "missing");
}

TEST_F(Interchange, SkeletonLinesAreWrittenFromTheirJson) {
    const std::string line = "\xD0\x09\x0A\x03\x86\xF4\x60\x07\x08";
    const std::string widths = " --direction-bits 6 --coordinate-bits 8 --change-bits 4";
    const std::string listed =
        run_handspan("inspect --json " + scratch.write("lines", line + line) + widths).out;
    const auto convert = [&](const std::string& text, const std::string& flags) {
        return run_handspan("convert " + scratch.write("lines.json", text) + " -o " + scratch / "again" +
                            flags);
    };
    ASSERT_EQ(convert(listed, widths).status, 0);
    EXPECT_EQ(contents(scratch / "again"), line + line);

    EXPECT_THAT(convert(listed, " --direction-bits 6 --coordinate-bits 3 --change-bits 4").err,
                HasSubstr("other widths"));
    EXPECT_THAT(convert(R"({"lines": [{"minutiae": [], "elements": []}]})", widths).err,
                HasSubstr("skeleton line 1"));
    EXPECT_THAT(convert(line, widths).err, HasSubstr("not JSON"));
    EXPECT_EQ(contents(scratch / "again"), line + line);
}

TEST_F(Interchange, SkeletonLinesAreListedWhenTheirWidthsAreGiven) {
    // A virtual continuation, a switch, two changes, and a ridge ending whose type is repeated.
    const std::string line = "\xD0\x09\x0A\x03\x86\xF4\x60\x07\x08";
    const std::string start_of_another(1, 0x40);
    const std::string widths = " --direction-bits 6 --coordinate-bits 8 --change-bits 4";
    const std::string file = scratch.write("lines", line);
    const auto [status, report] = handspan_json("inspect " + file + widths);
    EXPECT_EQ(status, 0);
    EXPECT_EQ(proto::to_json_text(report.at("lines")),
              R"([{"minutiae":[{"type":"virtual_continuation","x":9,"y":10,"direction":16,"degrees":90},)"
              R"({"type":"ridge_ending","x":7,"y":8,"direction":32,"degrees":180}],"elements":[)"
              R"({"change":6,"high_resolution":true,"after_minutia":0},)"
              R"({"change":-1,"high_resolution":true,"after_minutia":0}],"offset":0}])");
    EXPECT_THAT(run_handspan("inspect " + file + widths).out,
                testing::AllOf(HasSubstr("(high) 6 -1"), HasSubstr("6.2.2")));

    const CommandResult cut =
        run_handspan("inspect " + scratch.write("cut", line + start_of_another) + widths);
    EXPECT_EQ(cut.status, 1);
    EXPECT_THAT(cut.out, HasSubstr("at byte 9: the data ends"));
    EXPECT_EQ(run_handspan("inspect " + file + " --change-bits 4").status, 2);
}

}  // namespace
}  // namespace handspan::tests
