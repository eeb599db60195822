// What all live cameras share, on a back end that has nothing to do with USB.
#include "drivers/live/live_camera.h"

#include <gmock/gmock.h>

#include <atomic>
#include <thread>

#include "drivers/live/faults.h"
#include "tests/support/process.h"

namespace handspan::drivers::live {
namespace {

/// The state of the fake camera, which the test shares with the camera thread.
struct FakeHardware {
    std::atomic<bool> connected = true;
    std::atomic<bool> hung = false;
    std::atomic<int> widest_frame = 64;  ///< A wider mode needs too much bandwidth.
    std::atomic<int> resets = 0;
    std::atomic<int> gain = 0;
};

class FakeStream : public FrameStream {
public:
    FakeStream(const FakeHardware& hardware, cv::Size size, FrameCallbacks callbacks)
        : hardware_(&hardware), size_(size), callbacks_(std::move(callbacks)) {}

    void poll(std::chrono::milliseconds /*timeout*/) override {
        if (!hardware_->connected || hardware_->hung) {
            throw failing("Fake", "broke");
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        Bytes frame(size_.area());
        callbacks_.on_frame(frame);
    }

private:
    const FakeHardware* hardware_;
    cv::Size size_;
    FrameCallbacks callbacks_;
};

/// Its only control is the gain, from 0 to 100.
class FakeDevice : public Device, public DeviceControls {
public:
    explicit FakeDevice(FakeHardware& hardware) : hardware_(&hardware) {}

    std::unique_ptr<FrameStream> start(Mode& mode, const FrameCallbacks& callbacks) override {
        if (mode.size.width > hardware_->widest_frame) {
            throw CameraError(CameraState::no_bandwidth, "Too wide.");
        }
        return std::make_unique<FakeStream>(*hardware_, mode.size, callbacks);
    }
    DeviceControls& controls() override { return *this; }
    void reset() override {
        ++hardware_->resets;
        hardware_->hung = false;
    }

    std::optional<int> read(Control control, ControlQuery query) override {
        const std::array answers = {hardware_->gain.load(), 0, 100, 1};
        return control == Control::gain ? std::optional(answers.at(static_cast<std::size_t>(query)))
                                        : std::nullopt;
    }
    bool write(Control /*control*/, int value) override {
        hardware_->gain = value;
        return true;
    }
    bool set_automatic(Control /*control*/, bool /*automatic*/) override { return false; }

private:
    FakeHardware* hardware_;
};

class FakeBackend : public Backend {
public:
    explicit FakeBackend(FakeHardware& hardware) : hardware_(&hardware) {}

    [[nodiscard]] const char* thread_name() const override { return "fake"; }
    DeviceInfo find(const RequestedMode& request) override {
        if (!hardware_->connected) {
            throw unplugged("Fake");
        }
        const Format grey = {1, v4l2_format("GREY"), {{1, {64, 48}, {333333}}, {2, {32, 24}, {333333}}}};
        return {"Fake", "fake:1", "node", ranked_modes({{grey}}, request)};
    }
    std::unique_ptr<Device> open(std::size_t /*function*/) override {
        return std::make_unique<FakeDevice>(*hardware_);
    }
    [[nodiscard]] bool is_connected(const DeviceInfo& /*camera*/) const override {
        return hardware_->connected;
    }

private:
    FakeHardware* hardware_;
};

class OnAnyBackend : public testing::Test {
protected:
    LiveCamera open(const Options& options = {}) {
        const auto ignore = [](const std::string&) {};
        return {Source::usb, std::make_unique<FakeBackend>(hardware), options, {ignore, ignore}};
    }

    static bool becomes(const Camera& camera, CameraState state) {
        return tests::eventually([&] { return camera.status().state == state; });
    }

    FakeHardware hardware;
};

TEST_F(OnAnyBackend, ALackOfBandwidthFallsBackToASmallerSizeUnlessThatIsForbidden) {
    hardware.widest_frame = 32;
    LiveCamera camera = open();
    ASSERT_TRUE(becomes(camera, CameraState::ready));
    EXPECT_EQ(camera.next_frame(tests::patience).size(), cv::Size(32, 24));
    EXPECT_TRUE(becomes(open({.keep_size = true}), CameraState::no_bandwidth));
}

TEST_F(OnAnyBackend, AHungCameraIsResetWithoutFailingTheCall) {
    hardware.hung = true;
    LiveCamera camera = open();
    camera.prompt(Prompt::hand);
    EXPECT_EQ(camera.next_frame(tests::patience).size(), cv::Size(64, 48));
    EXPECT_EQ(hardware.resets, 1);
}

TEST_F(OnAnyBackend, AControlIsClampedAndSetAgainAfterAReconnect) {
    Options options;
    options.controls[Control::gain] = {ControlRequest::Kind::fixed, 999};
    const LiveCamera camera = open(options);
    ASSERT_TRUE(becomes(camera, CameraState::ready));
    EXPECT_EQ(hardware.gain, 100);
    hardware.connected = false;
    ASSERT_TRUE(becomes(camera, CameraState::absent));
    hardware.gain = 0;
    hardware.connected = true;
    ASSERT_TRUE(becomes(camera, CameraState::ready));
    EXPECT_EQ(hardware.gain, 100);
}

TEST(PixelFormats, AreFoundByAnyNameInAnyCase) {
    EXPECT_EQ(decodable_name("yuy2"), "YUYV");
    EXPECT_EQ(decodable_name("Y8  "), "GREY");
    EXPECT_EQ(decodable_name("H264"), "");
    EXPECT_EQ(decodable_name(" "), "");
    EXPECT_EQ(decodable_names(), "GREY, Y10, Y12, Y16, YUYV, UYVY, NV12, NM12, YU12, YM12, JPEG or MJPG");
}

}  // namespace
}  // namespace handspan::drivers::live
