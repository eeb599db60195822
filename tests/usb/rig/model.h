#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <map>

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

/// As a camera that keeps to the specification sends a frame.
Payloads payloads_of(const Bytes& frame, std::size_t payload_size, int frame_number);

/// What ends a camera's silence.
enum class Cure : std::uint8_t { none_needed, restart, reset, replug };

/// How a modelled camera, and the machine around it, behave.
struct Behaviour {
    Bytes descriptors = Blueprint().descriptors();
    std::string port = "1-2";
    std::string product = "Model";
    std::string serial = "A1";
    int megabits_per_second = 480;

    std::function<Scene(int frame)> scene = [](int) { return Scene::right_hand; };
    std::function<void(int frame, Payloads&)> tamper = [](int, Payloads&) {};
    bool huffman_tables = true;
    std::size_t bulk_payload = 32768;
    /// What it reports, as multiples of the truth.
    double stated_payload = 1;
    double stated_frame_size = 1;
    /// The only one that it takes; by default its version's.
    std::optional<std::size_t> probe_length;
    int refused_format = 0;
    bool stalls_controls = false;
    int automatic_focus = 70;

    Cure silent_until = Cure::none_needed;
    /// While silent, it answers no request either, or stalls each.
    bool deaf = false;
    bool stalls = false;
    /// The most that the bus can reserve for each interval.
    std::size_t free_bandwidth = SIZE_MAX;
    /// As EHCI does. xHCI refuses the alternate setting.
    bool refuses_at_submit = false;
    bool held_by_kernel = false;
    bool held_by_program = false;
    bool node_accessible = true;
    bool loses_cancelled_transfers = false;
    /// It is pulled out as this event happens.
    std::string unplug_at;
};

/// The video class side of a camera: requests in, payloads out.
class Model {
public:
    explicit Model(const Behaviour& behaviour);

    /// Answers a class request, in `data` if it reads. False is a stall.
    bool request(int code, int selector, int unit, int interface, std::span<std::uint8_t> data);
    /// Null for an idle or unknown one.
    [[nodiscard]] const drivers::uvc::Setting* setting(int interface, int number) const;
    void select(int interface, int number);
    void stop();

    /// Adds a frame if one is due.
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
