#include <gmock/gmock.h>

#include <filesystem>
#include <string>

#include "codecs/samples.h"
#include "tests/daemon/calls.h"

namespace handspan::tests {
namespace {

class Veins : public testing::Test {
protected:
    [[nodiscard]] std::string flags(const std::string& vascular) const {
        return "--camera sim --state " + scratch / "state" + " --config " +
               scratch.write("a.toml", "simulator.size = '640x480'\n[vascular]\n" + vascular);
    }

    void calibrate() const {
        std::filesystem::create_directory(scratch / "state");
        std::filesystem::copy(project("tests/daemon/calibration-version-1/calibration.json"),
                              scratch / "state");
    }

    Scratch scratch;
    json::object with_veins = {{"vascular", true}, {"timeout_ms", 60000}};
};

TEST_F(Veins, NeedALightThatShowsThemACalibrationAndAWrapper) {
    EXPECT_EQ(error_of(Daemon(flags("light = 'visible'")), "Capture", with_veins), "VascularUnavailable");
    calibrate();
    const Daemon unlit(flags(""));
    EXPECT_EQ(unlit.status().at("vascular"), false);
    EXPECT_EQ(error_of(unlit, "Capture", with_veins), "VascularUnavailable");
    EXPECT_EQ(answer_to(unlit, "Capture", {{"vascular", true}, {"wrap", "none"}}).at("parameter"), "wrap");
    EXPECT_EQ(answer_to(unlit, "Capture", {{"nonce", std::string(256, 'a')}}).at("parameter"), "nonce");
}

TEST_F(Veins, ShowTheSamePlacementToScaleAndAreNeverStored) {
    calibrate();
    // The simulator draws a hand as flat as its edge.
    const Daemon daemon(flags("light = 'near_infrared'\nskin_height_mm = 8"));
    EXPECT_EQ(daemon.status().at("vascular"), true);
    const json::object reply = answer_to(daemon, "Capture", with_veins);
    const proto::RecordFile file = proto::read_record_file(record_bytes(reply)).value_or(proto::RecordFile());
    EXPECT_THAT(file.violations, testing::IsEmpty());
    const proto::VascularImage image =
        file.blocks.at(1).vascular.value_or(proto::VascularRecord()).images.at(0);
    EXPECT_EQ(image.part, proto::BodyPart::hand_back);
    EXPECT_EQ(image.hand, proto::WhichHand::right);
    EXPECT_EQ(image.illumination, proto::light::near_infrared);
    EXPECT_NEAR(image.rotation * 360.0 / 65536, 270, 12);
    EXPECT_TRUE(image.plain_background);

    const cv::Mat1b pixels = codecs::decode_samples(image.data, "jpeg-ls").pixels;
    EXPECT_EQ(pixels(0, 0), 0);
    const auto seen = std::get<imaging::Placement>(imaging::analyse(pixels)).shape;
    const auto truth = imaging::find_hand_shape(outline_of({1, 1})).value_or(imaging::Candidate()).hand;
    const auto span = [](const imaging::HandShape& hand) { return cv::norm(hand.webs[0] - hand.webs[3]); };
    EXPECT_NEAR(span(seen) * 10 / image.horizontal_ppcm, span(truth), 1);
    EXPECT_NEAR(seen.finger_length() * 10 / image.horizontal_ppcm, truth.finger_length(), 1.5);

    EXPECT_EQ(error_of(daemon, "Import", {{"subject", "a"}, {"record", reply.at("record")}}), "");
    EXPECT_EQ(
        record_bytes(answer_to(daemon, "Export", {{"subject", "a"}})),
        proto::write_blocks({{file.blocks[0].header.value_or(proto::CbeffHeader()), file.blocks[0].data}},
                            proto::Wrapper::tlv));
    EXPECT_LT(record_bytes(answer_to(daemon, "Capture", {{"timeout_ms", 60000}})).size(), 4000);
}

TEST_F(Veins, TheSigningKeyIsPrivateAndLastsAndADamagedOneIsKept) {
    const json::value key = Daemon(flags("")).status().at("signing_key");
    EXPECT_EQ(std::filesystem::status(scratch / "state/signing.key").permissions(),
              std::filesystem::perms(0600));
    EXPECT_EQ(Daemon(flags("")).status().at("signing_key"), key.as_string());

    scratch.write("state/signing.key", "damaged");
    const Daemon daemon(flags(""));
    EXPECT_EQ(error_of(daemon, "Capture", {{"nonce", "1"}}), "StoreFailed");
    EXPECT_EQ(error_of(daemon, "Capture", {{"timeout_ms", 60000}}), "");
    EXPECT_EQ(contents(scratch / "state/signing.key"), "damaged");
}

}  // namespace
}  // namespace handspan::tests
