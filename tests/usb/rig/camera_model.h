#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "drivers/usb/uvc/descriptors.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::tests {

struct Payload {
    static constexpr int frame_id = 0x01;
    static constexpr int end_of_frame = 0x02;
    static constexpr int error = 0x40;
    static constexpr std::size_t header_size = 12;

    int flags = 0;
    Bytes data;
    bool lost = false;

    [[nodiscard]] Bytes on_the_wire() const;
};

using Payloads = std::deque<Payload>;

/// Splits a frame into payloads, as a camera that follows the specification does.
Payloads payloads_of(const Bytes& frame, std::size_t payload_size, int frame_number);

/// The action that makes a silent camera send frames again.
enum class Recovery : std::uint8_t { none_needed, restart, reset, replug };

/// How a modelled camera, and the machine around it, behave.
struct Behaviour {
    Bytes descriptors = CameraDescriptors().bytes();
    std::string port = "1-2";
    std::string product = "Model";
    std::string serial = "A1";
    int megabits_per_second = 480;

    std::function<Scene(int frame)> scene = [](int) { return Scene::right_hand; };
    std::function<void(int frame, Payloads&)> tamper = [](int, Payloads&) {};
    bool is_frozen = false;  ///< Each frame of a scene has the same bytes.
    bool huffman_tables = true;
    std::size_t bulk_payload = 32768;
    /// The payload and frame sizes that the camera reports, as multiples of the true ones.
    double stated_payload = 1;
    double stated_frame_size = 1;
    /// The only length of probe that the camera accepts. The default is that of its UVC version.
    std::optional<std::size_t> probe_length;
    int refused_format = 0;
    /// If not 0, the camera answers each probe with this as the index of both format and frame.
    int answered_index = 0;
    bool stalls_controls = false;
    /// For this long after the plug, the controls stall as "not ready", or with `delays_controls` answer
    /// late.
    std::chrono::milliseconds controls_ready_after{};
    bool delays_controls = false;
    /// If not 0, the focus is asynchronous: it arrives after this time, and the status endpoint reports that.
    std::chrono::milliseconds focus_time{};
    int automatic_focus = 70;

    Recovery silent_until = Recovery::none_needed;
    /// While the camera sends no frames, it may also ignore control requests, or stall them.
    bool ignores_requests = false;
    bool stalls = false;
    std::chrono::milliseconds reset_time{};
    /// The most that the bus can reserve for each interval.
    std::size_t free_bandwidth = SIZE_MAX;
    /// A lack of bandwidth fails the first transfer, as on EHCI. Otherwise it fails the alternate setting, as
    /// on xHCI.
    bool refuses_at_submit = false;
    bool held_by_kernel = false;
    bool held_by_program = false;
    bool node_accessible = true;
    std::string power_control = "on";
    bool loses_cancelled_transfers = false;
    /// The camera is unplugged when this event of Usbfs::events() happens.
    std::string unplug_at;
};

/// The video class side of a camera: requests in, payloads out.
class CameraModel {
public:
    explicit CameraModel(const Behaviour& behaviour);

    /// Handles a class request. The answer to a read goes into `data`. Returns false to stall.
    bool request(int code, int selector, int unit, int interface, std::span<std::uint8_t> data);
    /// Returns null for the idle alternate setting or an unknown one.
    [[nodiscard]] const drivers::uvc::AltSetting* setting(int interface, int number) const;
    void select(int interface, int number);
    void stop();
    [[nodiscard]] bool are_controls_ready() const;
    /// The report for the status endpoint, or nothing if none is due.
    Bytes take_status_report();

    /// The payloads that are waiting to be sent. If there are none and a frame is due, that frame is added.
    Payloads& payloads();
    [[nodiscard]] std::size_t payload_size() const { return payload_size_; }
    [[nodiscard]] int control(int unit, int selector) const { return controls_.at({unit, selector}).value; }

private:
    struct Control {
        int value;
        int min = 0;
        int max = 0;
        int automatic_selector = 0;
    };

    bool negotiate(int code, int selector, int interface, std::span<std::uint8_t> data);
    bool adjust(int code, int selector, int unit, std::span<std::uint8_t> data);
    const Bytes& frame(Scene scene);

    const Behaviour* behaviour_;
    drivers::uvc::Description description_;
    std::map<std::pair<int, int>, Control> controls_;
    std::chrono::steady_clock::time_point plugged_ = std::chrono::steady_clock::now();
    /// Where the focus motor is going, and when it arrives.
    std::optional<int> focus_target_;
    std::chrono::steady_clock::time_point focus_arrival_;
    Bytes probe_;
    std::string format_;
    cv::Size size_;
    std::chrono::nanoseconds interval_{};
    std::size_t payload_size_ = 0;
    bool committed_ = false;
    int frame_number_ = 0;
    std::chrono::steady_clock::time_point due_;
    bool sending_ = false;
    Payloads payloads_;
};

}  // namespace handspan::tests
