#pragma once

#include <filesystem>
#include <mutex>

#include "base/text.h"
#include "daemon/calibration/calibration_format.h"

namespace handspan::daemon {

/// The calibration in force and the one before it. They share one file, so that saving and rolling back are
/// each one rename. Any thread may ask; one at a time may change them.
class Calibrations {
public:
    struct Kept {
        Calibration stored;
        std::optional<imaging::CalibratedReader> reader;  ///< Once lens and platen are known.

        [[nodiscard]] bool belongs_to(const drivers::CameraStatus& camera) const {
            return stored.held.camera_id == valid_utf8(camera.id) && stored.mode == camera.mode;
        }
    };

    struct Standing {
        std::string_view state;
        std::string message;  ///< The cause and the remedy, unless it is calibrated.
        std::shared_ptr<const Kept> kept;
        const imaging::CalibratedReader* reader = nullptr;  ///< In `kept`, if it is in force.
    };

    Calibrations(const std::filesystem::path& state, const imaging::Fittings& fittings);

    /// A file that cannot be read is logged, and leaves the reader uncalibrated.
    void load(const imaging::Fittings& fittings);

    [[nodiscard]] Standing standing(const drivers::CameraStatus& camera) const;
    /// Null if there is none.
    [[nodiscard]] std::shared_ptr<const Kept> current() const;
    [[nodiscard]] drivers::ControlOverrides held_controls() const;
    [[nodiscard]] const imaging::Fittings& fittings() const { return fittings_; }

    // These throw FileError or imaging::CalibrationError, and then change nothing.
    void check_writable() const;
    void save(const Calibration& calibration);
    /// Swaps the two, so a second rollback undoes the first.
    void roll_back();

private:
    /// Nothing if there is no file.
    [[nodiscard]] std::optional<json::object> read() const;
    [[nodiscard]] std::shared_ptr<const Kept> worked_out(const json::value& stored) const;
    void set_aside(std::chrono::sys_seconds time) const;
    void replace(const json::value& current, const json::value& previous);

    std::filesystem::path file_;
    imaging::Fittings fittings_;
    mutable std::mutex mutex_;
    std::shared_ptr<const Kept> kept_;
    std::string damage_;
};

}  // namespace handspan::daemon
