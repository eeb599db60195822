// An empty platen that does not change is not searched, and yet no hand is missed.
#include <gmock/gmock.h>

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "tests/frames/scripted_camera.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

/// By then the analyser has learnt the empty platen.
constexpr std::size_t settling_frames = 12;

class EmptyPlaten : public testing::TestWithParam<const char*> {
protected:
    /// Adds frames that show these pictures in turn.
    void show(const std::vector<cv::Mat>& pictures, std::size_t frames) {
        for (std::size_t i = 0; i < frames; ++i) {
            camera.frames.push_back(camera.raw(reader.with_noise(pictures[i % pictures.size()])));
        }
    }

    /// Analyses the frames, and returns the number of the first that shows a hand, or else their count.
    std::size_t first_frame_with_hand(bool delivers_pictures = false) {
        const daemon::ReaderLease lease;
        daemon::FrameAnalyser analyser(camera, camera.calibrations, lease, delivers_pictures);
        try {
            for (;;) {
                const daemon::AnalysedFrame next = analyser.analyse_next_frame(imaging::five_fingers);
                EXPECT_EQ(next.frame.size(), fed_size);
                if (!shows_no_hand(next.analysis)) {
                    return camera.allocations.size();
                }
            }
        } catch (const daemon::CallCancelled&) {
            return camera.frames.size();
        }
    }

    [[nodiscard]] std::ptrdiff_t whole_frames(std::size_t from, std::size_t to) const {
        const auto first = camera.decoded_whole.begin();
        return std::count(first + static_cast<std::ptrdiff_t>(from), first + static_cast<std::ptrdiff_t>(to),
                          true);
    }

    /// The most frames in a row that are passed over.
    [[nodiscard]] static std::size_t slack() { return GetParam() == std::string("MJPG") ? 2 : 0; }

    /// A hand and a platen that each have one colour.
    [[nodiscard]] static cv::Mat flat_picture(const cv::Scalar& platen, const cv::Scalar& hand) {
        cv::Mat picture(fed_size, CV_8UC3, platen);
        return picture.setTo(hand, in_grey(picture_of(Scene::right_hand, fed_size)) > 70);
    }

    drivers::SimulatedReader reader{{.frame = fed_size, .ppcm = 34, .noise_levels = 4}, {.pegs = true}};
    ScriptedCamera camera{GetParam()};
};

TEST_P(EmptyPlaten, WithPegsIsNotSearchedUntilAHandComes) {
    show({reader.empty_picture()}, 40);
    show({reader.picture({1, 1})}, 6);
    EXPECT_THAT(first_frame_with_hand(), testing::AllOf(testing::Ge(40), testing::Le(40 + slack())));
    EXPECT_EQ(whole_frames(settling_frames, 40), 0);
}

TEST_P(EmptyPlaten, IsStillDecodedWholeForPictures) {
    show({reader.empty_picture()}, 16);
    EXPECT_EQ(first_frame_with_hand(true), 16);
    EXPECT_EQ(whole_frames(0, 16), 16);
}

TEST_P(EmptyPlaten, IsSearchedAgainNowAndThen) {
    show({reader.empty_picture()}, 1);
    camera.frames.resize(170 * (1 + slack()), camera.frames[0]);
    EXPECT_EQ(first_frame_with_hand(), camera.frames.size());
    EXPECT_THAT(whole_frames(settling_frames, camera.frames.size()), testing::AnyOf(2, 4, 6));
}

TEST_P(EmptyPlaten, MayBeLitInEveryOtherFrame) {
    const cv::Mat unlit = reader.empty_picture() / 20;
    show({reader.empty_picture(), unlit}, 26);
    show({reader.picture({1, 1}), unlit}, 10);
    EXPECT_LE(first_frame_with_hand(), 26 + 2 * slack());
    EXPECT_EQ(whole_frames(settling_frames, 26), 0);
}

TEST_P(EmptyPlaten, DoesNotHideAFaintHand) {
    const cv::Scalar platen = cv::Scalar::all(180);
    const cv::Mat faint = flat_picture(platen, cv::Scalar::all(163));
    ASSERT_FALSE(shows_no_hand(imaging::analyse(reader.with_noise(faint))));
    show({flat_picture(platen, platen)}, 16);
    show({faint}, 6);
    EXPECT_LE(first_frame_with_hand(), 16 + slack());
}

TEST_P(EmptyPlaten, DoesNotHideAHandThatDiffersOnlyInColour) {
    const cv::Scalar platen(170, 135, 95);
    show({flat_picture(platen, platen)}, 16);
    show({flat_picture(platen, {100, 117, 157})}, 6);
    if (GetParam() != std::string("GREY")) {
        EXPECT_LE(first_frame_with_hand(), 16 + slack());
    } else {
        EXPECT_EQ(first_frame_with_hand(), 22);
    }
}

TEST_P(EmptyPlaten, DoesNotHideDamagedFrames) {
    show({reader.empty_picture()}, 16);
    Bytes torn = camera.frames.back();
    torn.erase(torn.begin() + 2000, torn.begin() + 6000);
    camera.frames.resize(16 + 30 + slack(), torn);
    EXPECT_THROW(first_frame_with_hand(), drivers::CameraError);
    EXPECT_EQ(camera.status().dropped_frames, 30);
}

INSTANTIATE_TEST_SUITE_P(Formats, EmptyPlaten, testing::Values("GREY", "YUYV", "MJPG"));

}  // namespace
}  // namespace handspan::tests
