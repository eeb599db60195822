#include <gmock/gmock.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "codecs/image_file.h"
#include "drivers/camera_spec.h"
#include "drivers/replay_camera.h"
#include "drivers/sim/simulated_camera.h"
#include "tests/support/scratch.h"

namespace handspan::drivers {
namespace {

cv::Mat frame_of(Camera& camera) {
    return camera.next_frame(std::chrono::seconds(1));
}

int level_of_next_placement(Camera& camera) {
    camera.prompt(Prompt::hand);
    return frame_of(camera).data[0];
}

void write_plain(const std::string& path, int level) {
    codecs::write_png(path, cv::Mat1b(8, 8, static_cast<std::uint8_t>(level)));
}

TEST(Replay, ShowsAFoldersImagesInNameOrderInALoop) {
    const tests::Scratch folder;
    write_plain(folder / "b.jpg", 2);
    write_plain(folder / "a.png", 1);
    write_plain(folder / ".hidden.png", 3);
    folder.write("a-notes.png", "no image");
    ReplayCamera camera(folder / "");
    for (const int level : {1, 2, 1}) {
        EXPECT_EQ(level_of_next_placement(camera), level);
    }
}

TEST(Replay, APlacementRestsAndIsLiftedBeforeTheNext) {
    const tests::Scratch folder;
    write_plain(folder / "a.png", 1);
    write_plain(folder / "b.png", 2);
    ReplayCamera camera(folder / "");
    EXPECT_EQ(frame_of(camera).data[0], 128);
    camera.prompt(Prompt::hand);
    std::vector<int> expected(VirtualCamera::placed_frames, 1);
    expected.insert(expected.end(), VirtualCamera::lifted_frames, 128);
    expected.push_back(2);
    for (const int level : expected) {
        EXPECT_EQ(frame_of(camera).data[0], level);
    }
}

TEST(Replay, ADamagedImageFailsOnlyItsOwnPlacement) {
    const tests::Scratch folder;
    write_plain(folder / "b.png", 2);
    folder.write("a.png", tests::contents(folder / "b.png").substr(0, 40));
    ReplayCamera camera(folder / "");
    EXPECT_THROW(level_of_next_placement(camera), CameraError);
    EXPECT_EQ(level_of_next_placement(camera), 2);
}

TEST(Replay, NeedsSomethingToShow) {
    const tests::Scratch folder;
    EXPECT_THROW(ReplayCamera(folder / ""), FileError);
    EXPECT_THROW(ReplayCamera(folder / "absent.png"), FileError);
}

TEST(Simulator, ASeedIsOneHandAndEachPlacementDiffers) {
    const DrawnHand first(1, 1);
    EXPECT_EQ(first.tip(2), DrawnHand(1, 1).tip(2));
    EXPECT_NE(first.tip(2), DrawnHand(1, 2).tip(2));
    EXPECT_EQ(first.width(2), DrawnHand(1, 2).width(2));
    EXPECT_NE(first.width(2), DrawnHand(2, 1).width(2));
}

TEST(Simulator, NoTwoFramesAreTheSame) {
    SimulatedCamera camera(1);
    const cv::Mat first = frame_of(camera).clone();
    EXPECT_EQ(first.size(), cv::Size(1280, 960));
    EXPECT_GT(cv::norm(first, frame_of(camera)), 0);
    EXPECT_EQ(camera.status().good_frames, 2);
}

TEST(CameraSpecs, AreReadInEachForm) {
    EXPECT_EQ(parse_camera_spec("usb").usb_id, std::nullopt);
    EXPECT_EQ(parse_camera_spec("usb:046D:825").usb_id, (UsbId{0x046d, 0x0825}));
    EXPECT_EQ(parse_camera_spec("usb:046d:0825:AB:12").serial, "AB:12");
    EXPECT_EQ(parse_camera_spec("replay:a:b").path, "a:b");
    EXPECT_EQ(parse_camera_spec("usb:port:1-4.2").usb_port, "1-4.2");
    EXPECT_EQ(parse_camera_spec("v4l2"), CameraSpec{Source::v4l2});
    EXPECT_EQ(parse_camera_spec("v4l2:/dev/v4l/by-path/a:1"), parse_camera_spec("/dev/v4l/by-path/a:1"));
    EXPECT_EQ(parse_camera_spec("stream:-").path, "-");
    EXPECT_EQ(parse_camera_spec("sim:7").seed, 7);
    for (const char* wrong : {"", "webcam", "usb:046d", "usb:12345:1", "usb:port:", "usb:port:3",
                              "stream:", "replay", "replay:", "sim:", "sim:-1", "sim:1x"}) {
        EXPECT_THROW(parse_camera_spec(wrong), std::invalid_argument) << wrong;
    }
}

}  // namespace
}  // namespace handspan::drivers
