#pragma once

#include <gmock/gmock.h>

#include "tests/support/process.h"
#include "tests/usb/rig/usbfs.h"

namespace handspan::tests {

/// A mocked /sys and /dev/bus/usb for our unmodified programs, which get the real libusb.
class Bus {
public:
    Bus();

    /// Each plug gets a new address. The camera lives as long as the bus.
    Usbfs& plug(const Behaviour& behaviour = {});
    /// For the start of a shell command.
    [[nodiscard]] std::string environment() const;
    /// As a udev rule would.
    void open_nodes_to_all() const;

private:
    std::list<Usbfs> cameras_;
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
    [[nodiscard]] std::string said(const char* key) const { return proto::text_at(camera(), key); }
    [[nodiscard]] std::int64_t dropped() const { return camera().at("dropped_frames").as_int64(); }
    [[nodiscard]] testing::AssertionResult becomes(const std::string& state) const;
    /// `handspan capture` gets a conforming record of the right hand.
    [[nodiscard]] testing::AssertionResult captures() const;
    /// Status and a capture both give the state, and a message with these words.
    [[nodiscard]] testing::AssertionResult refuses(const std::string& state, const std::string& words) const;

    Scratch scratch;
    Bus bus;
    /// On a loaded machine the model itself may need seconds for a large frame. A test of stalls lowers it.
    int stall_ms = 40000;
    std::unique_ptr<Daemon> daemon;
};

inline Behaviour built_as(const Blueprint& blueprint) {
    return {.descriptors = blueprint.descriptors(),
            .megabits_per_second = blueprint.super_speed ? 5000 : 480};
}

}  // namespace handspan::tests
