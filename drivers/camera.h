#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "drivers/source.h"

namespace handspan::drivers {

enum class CameraState : std::uint8_t {
    ready,
    starting,
    absent,
    no_permission,
    in_use,
    no_format,
    no_bandwidth,
    failing
};

constexpr const char* name_of(CameraState state) {
    return std::array{"ready",  "starting",  "absent",       "no_permission",
                      "in_use", "no_format", "no_bandwidth", "failing"}
        .at(static_cast<std::size_t>(state));
}

/// The message gives the cause and the remedy.
class CameraError : public std::runtime_error {
public:
    CameraError(CameraState state, const std::string& message) : std::runtime_error(message), state_(state) {}
    [[nodiscard]] CameraState state() const { return state_; }

private:
    CameraState state_;
};

struct ControlStatus {
    std::string name;  ///< The control's key in the settings file.
    std::optional<int> value;
    std::optional<int> min;
    std::optional<int> max;
    bool automatic = false;
    bool answers = true;
};

/// Values for one camera's controls, by name, as a calibration sets them. A number in the settings overrides
/// these.
struct ControlOverrides {
    std::string camera_id;
    std::map<std::string, int> values;
    /// If set, the controls that are not in `values` adjust automatically for a moment, and are then locked.
    bool lock_others = false;
};

struct CameraStatus {
    CameraState state = CameraState::ready;
    std::string message;  ///< The cause and the remedy; empty if the camera is ready.
    std::string name;
    std::string id;    ///< Identifies this camera, whichever port it is plugged into.
    std::string mode;  ///< Such as "YUYV 1280x960 at 30 fps".
    std::uint64_t good_frames = 0;
    std::uint64_t dropped_frames = 0;
    std::vector<ControlStatus> controls;
    bool controls_settled = true;
    Source source = Source::usb;
    bool is_physical = false;  ///< False for files, the simulator and a device that a program feeds.
    /// Changes whenever a stream starts, which may be from another camera with the same id.
    std::uint64_t stream_number = 0;
};

/// The functions through which a camera logs. They may be called on any thread.
struct CameraLog {
    std::function<void(const std::string&)> info;
    std::function<void(const std::string&)> warning;
};

/// What the person at the reader is asked to show the camera. With `lift` they must place a hand again, and
/// with `leave` they may go when they like.
enum class Prompt : std::uint8_t { nothing, hand, other_hand, lift, leave, board, flat_board, empty_platen };

/// How much of a frame its consumer needs. A camera may deliver more than that.
struct Decoding {
    bool colour = true;
    /// The frame keeps its size, but its pixels outside this part may hold anything.
    std::optional<cv::Rect> part;
    /// The consumer only looks for a change. The camera may deliver the scene with fewer rows and columns,
    /// and may pass over frames that are slow to decode.
    bool is_reduced = false;
};

/// A source of frames. One thread prompts and takes frames; any may ask for the status.
class Camera {
public:
    Camera() = default;
    Camera(const Camera&) = delete;
    Camera& operator=(const Camera&) = delete;
    virtual ~Camera() = default;

    /// Never waits for the device.
    [[nodiscard]] virtual CameraStatus status() const = 0;

    /// Frames that were taken before this call are discarded. A virtual camera also shows what is asked for.
    virtual void prompt(Prompt prompt) = 0;

    /// Returns the newest frame in 8-bit grey or BGR, or an empty matrix after `timeout`. The frame is valid
    /// until the next call. Throws CameraError.
    virtual cv::Mat next_frame(std::chrono::milliseconds timeout) = 0;

    /// Applies to the frames that next_frame() returns from now on.
    virtual void set_decoding(const Decoding& /*decoding*/) {}

    /// Decodes the frame that next_frame() has just returned in another way. A reduced result leaves the
    /// earlier one valid. The result is empty if the frame turns out to be damaged.
    virtual cv::Mat last_frame(const Decoding& decoding) = 0;

    /// A live camera returns no further frame that only repeats the last one, byte for byte. Such a frame is
    /// no evidence that a hand is still there.
    virtual void skip_repeats_of_last_frame() {}

    /// Whether the frame that was last returned has colour that was not decoded.
    [[nodiscard]] virtual bool skipped_colour() const { return false; }

    /// Whether a virtual camera has shown all of its images for the current calibration prompt.
    [[nodiscard]] virtual bool is_exhausted() const { return false; }

    /// Replaces any earlier overrides. They have taken effect once the status says `controls_settled`.
    virtual void override_controls(const ControlOverrides& /*controls*/) {}

    /// A counter that rises while the camera's thread makes progress; empty for a camera without a thread.
    [[nodiscard]] virtual std::optional<std::uint64_t> heartbeat() const { return std::nullopt; }
};

}  // namespace handspan::drivers
