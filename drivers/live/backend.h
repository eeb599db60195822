#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "drivers/camera.h"
#include "drivers/live/modes.h"
#include "drivers/live/options.h"

// What a back end implements. Supervisor does the rest: it retries, falls back to other modes, detects stalls
// and manages the controls. Only the camera thread calls these functions, and they throw CameraError.
namespace handspan::drivers::live {

using Clock = std::chrono::steady_clock;

/// Where a stream delivers its frames. Both functions are called only on the camera thread, after
/// Device::start().
struct FrameCallbacks {
    /// Takes a complete frame, and may swap its bytes for a spare buffer.
    std::function<void(Bytes& frame)> on_frame;
    /// Counts a frame that was damaged or incomplete.
    std::function<void()> on_drop;
};

/// A running video stream. The destructor stops it.
class FrameStream {
public:
    FrameStream() = default;
    FrameStream(const FrameStream&) = delete;
    FrameStream& operator=(const FrameStream&) = delete;
    virtual ~FrameStream() = default;

    /// Waits for data for at most `timeout`, and delivers the frames that are complete. Throws if the stream
    /// has broken.
    virtual void poll(std::chrono::milliseconds timeout) = 0;
    /// Whether a damaged frame may be counted only when a later one arrives whole. uvcvideo drops such frames
    /// silently, so a stream that loses them all looks like one that sends none.
    [[nodiscard]] virtual bool hides_damaged_frames() const { return false; }
};

enum class ControlQuery : std::uint8_t { value, minimum, maximum, step };

/// The camera has a control, but is not ready for the request or did not answer it in time.
class ControlUnanswered : public std::exception {};

/// The controls of an open camera, in the units of the settings file. For a control that is missing or
/// refuses the request, these functions return nothing or false. They throw ControlUnanswered, and
/// CameraError only if the camera was unplugged.
class DeviceControls {
public:
    DeviceControls() = default;
    DeviceControls(const DeviceControls&) = delete;
    DeviceControls& operator=(const DeviceControls&) = delete;
    virtual ~DeviceControls() = default;

    virtual std::optional<int> read(Control control, ControlQuery query) = 0;
    virtual bool write(Control control, int value) = 0;
    virtual bool set_automatic(Control control, bool automatic) = 0;
    /// Whether read() may go on returning a value once it has, although the camera has changed it.
    [[nodiscard]] virtual bool caches_values() const { return false; }
};

/// An open camera. It must outlive its streams.
class Device {
public:
    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Starts streaming, and sets `mode.interval` and `mode.layout` to those that the camera chose. The
    /// error's state is no_format if the camera refuses the mode, and no_bandwidth if the bus cannot carry
    /// it.
    virtual std::unique_ptr<FrameStream> start(Mode& mode, const FrameCallbacks& callbacks) = 0;
    virtual DeviceControls& controls() = 0;
    /// Resets a camera that has hung. It must be opened again afterwards.
    virtual void reset() = 0;
};

/// A connected camera, which need not be open.
struct DeviceInfo {
    std::string name;  ///< For messages, such as "C270 HD WEBCAM (046d:0825)".
    std::string id;    ///< Identifies the camera in any port. A calibration is tied to it.
    std::string node;  ///< Identifies this connection of the camera. It changes when the camera is replugged.
    std::vector<Mode> modes;  ///< The modes that the settings allow, best first. Never empty.
    Source source = Source::usb;
    bool is_physical = true;
    std::vector<std::string> warnings;  ///< To be logged once for each connection.
    /// Is reported if the camera gives no frames, in place of the usual advice about its cable.
    std::optional<CameraError> cause_of_failure;
};

/// Finds and opens the cameras of one kind, such as USB Video Class devices.
class Backend {
public:
    Backend() = default;
    Backend(const Backend&) = delete;
    Backend& operator=(const Backend&) = delete;
    virtual ~Backend() = default;

    /// The name of the camera thread, of at most 15 characters.
    [[nodiscard]] virtual const char* thread_name() const = 0;
    /// Picks the reader's camera among those that are connected.
    virtual DeviceInfo find(const RequestedMode& request) = 0;
    /// Opens the camera that find() last returned. `function` is as in Mode.
    virtual std::unique_ptr<Device> open(std::size_t function) = 0;
    [[nodiscard]] virtual bool is_connected(const DeviceInfo& camera) const = 0;

    /// A counter that the watchdog reads from another thread. The back end increments it after each blocking
    /// call, to show that the camera thread makes progress.
    std::atomic<std::uint64_t>& heartbeat() { return heartbeat_; }

private:
    std::atomic<std::uint64_t> heartbeat_ = 0;
};

}  // namespace handspan::drivers::live
