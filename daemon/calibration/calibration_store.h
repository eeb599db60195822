#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "daemon/calibration/calibration_format.h"
#include "drivers/camera.h"
#include "imaging/calibration/calibrated_reader.h"
#include "imaging/calibration/checks.h"

namespace handspan::daemon {

/// A stored calibration, and the geometry that is computed from it.
struct LoadedCalibration {
    Calibration stored;
    std::optional<imaging::CalibratedReader>
        reader;  ///< Empty until the steps lens and platen have been run.

    std::vector<imaging::Check> failed_checks;

    /// Whether it was made with this camera in this mode.
    [[nodiscard]] bool belongs_to(const drivers::CameraStatus& camera) const {
        return stored.controls.camera_id == valid_utf8(camera.id) && stored.mode == camera.mode;
    }
};

/// Focusing changes the scale, so a calibration holds only at the focus that it was made with.
bool has_focus_of(const Calibration& calibration, const drivers::CameraStatus& camera);

enum class CalibrationState : std::uint8_t { none, damaged, no_camera, other_camera, incomplete, calibrated };

constexpr const char* name_of(CalibrationState state) {
    return std::array{"none", "damaged", "no_camera", "other_camera", "incomplete", "calibrated"}.at(
        static_cast<std::size_t>(state));
}

/// Whether the stored calibration applies to a camera.
struct CalibrationStatus {
    CalibrationState state = CalibrationState::none;
    std::string message;  ///< The cause and the remedy if it does not apply.
    std::shared_ptr<const LoadedCalibration> loaded;
    const imaging::CalibratedReader* reader =
        nullptr;  ///< Points into `loaded` if it applies; otherwise null.
    /// Whether the camera's frames have yet to show the calibrated view: see CalibrationStore::check_view().
    bool checks_view = false;
};

/// The current calibration and the previous one. They share one file, so that saving and rolling back are
/// each one atomic rename. Any thread may read them, but only one at a time may change them.
class CalibrationStore {
public:
    CalibrationStore(const std::filesystem::path& state, const imaging::Fittings& fittings);

    /// If the file cannot be read, this logs why and leaves the reader uncalibrated.
    void load(const imaging::Fittings& fittings);

    [[nodiscard]] CalibrationStatus status(const drivers::CameraStatus& camera) const;
    /// Compares a frame with the calibration's background, until one frame of this stream has agreed. Many
    /// cameras of one model share a serial number, so the id alone does not tell a replacement.
    void check_view(const cv::Mat& frame, const drivers::CameraStatus& camera) const;
    /// Null if there is no calibration.
    [[nodiscard]] std::shared_ptr<const LoadedCalibration> current() const;
    /// The values at which the calibration fixed the camera's controls.
    [[nodiscard]] drivers::ControlOverrides saved_controls() const;
    [[nodiscard]] const imaging::Fittings& fittings() const { return fittings_; }

    // These three throw FileError or imaging::CalibrationError, and then change nothing.
    void check_writable() const;
    void save(const Calibration& calibration);
    /// Swaps the current and the previous calibration, so a second rollback undoes the first.
    void roll_back();

private:
    /// Empty if there is no file.
    [[nodiscard]] std::optional<json::object> read() const;
    [[nodiscard]] std::shared_ptr<const LoadedCalibration> load_from(const json::value& stored) const;
    void keep_unreadable_file(std::chrono::sys_seconds time) const;
    void replace(const json::value& current, const json::value& previous);

    std::filesystem::path file_;
    imaging::Fittings fittings_;
    mutable std::mutex mutex_;
    std::shared_ptr<const LoadedCalibration> loaded_;
    std::string load_error_;
    /// What check_view() last found with the current calibration, and in which stream.
    mutable std::optional<std::uint64_t> checked_stream_;
    mutable bool is_same_view_ = false;
};

}  // namespace handspan::daemon
