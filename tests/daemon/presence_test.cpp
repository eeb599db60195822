// The whole service on a live stream, with stray light, dropouts and a frozen picture.
#include <gmock/gmock.h>

#include <string>

#include "tests/daemon/watching.h"
#include "tests/support/fifo_camera.h"
#include "tests/support/light.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

class OnLiveStream : public testing::Test {
protected:
    void SetUp() override {
        camera.show(empty);
        ASSERT_TRUE(camera_becomes("ready"));
    }

    [[nodiscard]] bool camera_becomes(const char* state) const {
        return eventually([&] { return daemon.status().at("camera").at("state") == state; });
    }

    /// The finding of `doctor` with this name, as its state, detail and remedy.
    [[nodiscard]] std::string diagnosis(const std::string& name) const {
        const json::object report = daemon.command("doctor").report;
        for (const json::value& item : report.at("findings").as_array()) {
            if (const json::object& found = item.as_object(); proto::text_at(found, "name") == name) {
                return proto::text_at(found, "state") + ": " + proto::text_at(found, "detail") + " " +
                       proto::text_at(found, "remedy");
            }
        }
        return "";
    }

    drivers::SimulatedReader reader{{.frame = FifoCamera::size, .ppcm = 20}};
    cv::Mat empty = reader.empty_picture();
    Scratch scratch;
    Daemon daemon{"--camera stream:" + scratch / "frames" + " --config " +
                  scratch.write("a.toml", "match.max_search_delay_s = 0")};
    FifoCamera camera{scratch / "frames"};
};

TEST_F(OnLiveStream, AWedgeOfSunIsNobodyAndEachPersonIsReportedOnce) {
    WatchClient watch(daemon);
    ASSERT_EQ(watch.next(), "waiting");
    for (std::uint32_t person = 1; person <= 3; ++person) {
        camera.show(with_wedge(empty), 10);
        camera.show(with_wedge(reader.picture({person, 1})));
        EXPECT_EQ(watch.until("result"), "arrived result");
        camera.show(with_wedge(empty));
        EXPECT_EQ(watch.until("left"), "left");
    }
}

TEST_F(OnLiveStream, AnEnrolmentSeesEachLiftInAWedgeOfSun) {
    std::uint32_t placement = 0;
    const json::object reply = answer_to(daemon, "Enroll", {{"subject", "alice"}, {"timeout_ms", 50000}},
                                         [&](const json::object& progress) {
                                             if (progress.at("hint") == "lift_hand") {
                                                 camera.show(with_wedge(empty));
                                             } else if (progress.at("hint") == "place_hand") {
                                                 camera.show(with_wedge(reader.picture({1, ++placement})));
                                             }
                                         });
    EXPECT_EQ(proto::text_at(reply, "subject"), "alice") << reply;
}

TEST_F(OnLiveStream, DoctorNamesStrayLightAndFlicker) {
    EXPECT_THAT(diagnosis("stray_light"), testing::StartsWith("ok"));
    EXPECT_THAT(diagnosis("flicker"), testing::StartsWith("ok"));
    camera.show(with_wedge(empty), 2);
    EXPECT_THAT(diagnosis("stray_light"), testing::MatchesRegex("failed: .* at the top left. Shade .*"));
    camera.show(with_stripes(empty * 4, 0.15, {0, 1.0 / 14}), 2);
    EXPECT_THAT(diagnosis("flicker"), testing::MatchesRegex("failed: .* 1[3-6] % deep.*mains_hz.*"));
}

TEST_F(OnLiveStream, ADropoutUnderARestingHandGivesNoSecondResult) {
    WatchClient watch(daemon);
    camera.show(reader.picture({1, 1}));
    ASSERT_EQ(watch.until("result"), "waiting arrived result");
    for (const int level : {0, 255, 128}) {
        camera.interrupt({FifoCamera::size, CV_8UC3, cv::Scalar::all(level)}, 6);
    }
    // The pause marks the end of the events that the dropouts could have caused.
    EXPECT_EQ(error_of(daemon, "Preview"), "");
    EXPECT_EQ(watch.until("paused"), "paused");
    camera.show(empty);
    EXPECT_EQ(watch.until("left"), "waiting left");
}

TEST_F(OnLiveStream, NobodyVerifiesFromARepeatedFrameUntilThePictureChanges) {
    ASSERT_EQ(error_of(daemon, "Import", import_of("alice", 1)), "");
    const cv::Mat hand = reader.picture({1, 1});
    camera.show(reader.with_noise(hand), 1, FifoCamera::Noise::none);
    const json::object refusal = answer_to(daemon, "Verify", {{"subject", "alice"}, {"timeout_ms", 50000}});
    EXPECT_EQ(proto::text_at(refusal, "state"), "failing") << refusal;
    EXPECT_THAT(proto::text_at(refusal, "message"), HasSubstr("frozen"));
    EXPECT_TRUE(camera_becomes("failing"));
    camera.show(hand);
    EXPECT_TRUE(camera_becomes("ready"));
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}})["match"], true);
}

}  // namespace
}  // namespace handspan::tests
