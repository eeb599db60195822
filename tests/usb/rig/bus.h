#pragma once

#include <gmock/gmock.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "tests/support/process.h"
#include "tests/usb/rig/usbfs.h"
#include "tests/usb/rig/video_node_model.h"

namespace handspan::tests {

/// A mocked /sys and /dev/bus/usb. Our programs run on it unmodified, with the real libusb.
class Bus {
public:
    Bus();

    /// Each plug gets a new address. The camera lives as long as the bus.
    Usbfs& plug(const Behaviour& behaviour = {});
    /// Adds /dev/videoNUMBER, as a kernel driver would. On USB, it belongs to a camera like the default one.
    VideoNodeModel& add_video_node(int number, const VideoBehaviour& behaviour = {});
    /// The variables that put a program on this bus, to go at the start of a shell command.
    [[nodiscard]] std::string environment() const;
    /// Gives everyone access to the device nodes, as a udev rule would.
    void open_nodes_to_all() const;

private:
    std::list<Usbfs> cameras_;
    std::list<VideoNodeModel> video_nodes_;
    std::unique_ptr<UMockdevTestbed, void (*)(gpointer)> testbed_;
    std::filesystem::path root_;
};

/// A handspand on a bus of its own.
class OnUsb : public testing::Test {
protected:
    /// `settings` go under [camera].
    void start(const std::string& settings = "", const std::string& flags = "");
    /// Plugs a camera in, starts the service, and waits until it is ready.
    Usbfs& start_with(const Behaviour& behaviour, const std::string& settings = "");

    [[nodiscard]] json::object camera() const { return daemon->status().at("camera").as_object(); }
    /// A text field of the camera's status.
    [[nodiscard]] std::string status_text(const char* key) const { return proto::text_at(camera(), key); }
    [[nodiscard]] std::int64_t dropped() const { return camera().at("dropped_frames").as_int64(); }
    [[nodiscard]] testing::AssertionResult becomes(const std::string& state) const;
    /// Whether `handspan capture` gets a record of the right hand that `handspan inspect` accepts.
    [[nodiscard]] testing::AssertionResult captures() const;
    /// Runs the independent checker on the record from captures(). Call it last: where the checker is absent,
    /// it marks the test as skipped.
    void expect_independent_checker_accepts() const;
    /// Whether Status and a failed capture both report this state, with a message that contains `words`.
    [[nodiscard]] testing::AssertionResult refuses(const std::string& state, const std::string& words) const;

    Scratch scratch;
    Bus bus;
    /// On a loaded machine the model itself may need seconds for a large frame. A test of stalls lowers it.
    int stall_ms = 40000;
    std::unique_ptr<Daemon> daemon;
};

inline Behaviour camera_with(const CameraDescriptors& descriptors) {
    return {.descriptors = descriptors.bytes(), .megabits_per_second = descriptors.super_speed ? 5000 : 480};
}

}  // namespace handspan::tests
