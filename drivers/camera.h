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
    std::string name;  ///< As in the settings.
    std::optional<int> value;
    std::optional<int> min;
    std::optional<int> max;
    bool automatic = false;
};

/// Values for one camera's controls, by their names. A number in the settings goes before them.
struct ControlOverrides {
    std::string camera_id;
    std::map<std::string, int> values;
    /// The other controls settle once more, and are then held too.
    bool lock_others = false;
};

struct CameraStatus {
    CameraState state = CameraState::ready;
    std::string message;  ///< The cause and the remedy, unless it is ready.
    std::string name;
    std::string id;    ///< Tells this camera from others, in whatever port.
    std::string mode;  ///< Such as "YUYV 1280x960 at 30 fps".
    std::uint64_t good_frames = 0;
    std::uint64_t dropped_frames = 0;
    std::vector<ControlStatus> controls;
    bool controls_settled = true;
};

/// Where a camera tells what happens to it. Called on any thread.
struct CameraLog {
    std::function<void(const std::string&)> info;
    std::function<void(const std::string&)> warning;
};

/// What the person at the reader is asked for.
enum class Prompt : std::uint8_t { nothing, hand, lift, board, flat_board, empty_platen };

/// A source of frames. One thread prompts and takes frames; any may ask for the status.
class Camera {
public:
    Camera() = default;
    Camera(const Camera&) = delete;
    Camera& operator=(const Camera&) = delete;
    virtual ~Camera() = default;

    /// Never waits for the device.
    [[nodiscard]] virtual CameraStatus status() const = 0;

    /// No frame from before a prompt is delivered after it. A staged camera acts on it as a person would.
    virtual void prompt(Prompt prompt) = 0;

    /// The newest frame, 8-bit grey or BGR and valid until the next call; empty if none came in time.
    /// Throws CameraError.
    virtual cv::Mat next_frame(std::chrono::milliseconds timeout) = 0;

    /// From now on, frames come in grey if that saves decoding.
    virtual void skip_colour(bool /*skip*/) {}

    /// The last frame once more, if its colour was skipped; otherwise empty.
    virtual cv::Mat last_frame_in_colour() { return {}; }

    /// Whether a staged camera has nothing new to show for a prompt of calibration.
    [[nodiscard]] virtual bool is_exhausted() const { return false; }

    /// Replaces what was held before. It has taken effect once the status says `controls_settled`.
    virtual void override_controls(const ControlOverrides& /*controls*/) {}

    /// A count that rises for as long as the camera's own thread makes progress; empty if it has none.
    [[nodiscard]] virtual std::optional<std::uint64_t> heartbeat() const { return std::nullopt; }
};

}  // namespace handspan::drivers
