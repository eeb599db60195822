#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <tuple>

#include "daemon/calibration/calibration_store.h"

namespace handspan::daemon {

/// What a restore does with the backup's calibration. All but `restored` leave the reader's own in force.
enum class CalibrationChoice : std::uint8_t { none, same, restored, kept_newer, other_camera };

constexpr const char* name_of(CalibrationChoice choice) {
    return std::array{"none", "same", "restored", "kept_newer", "other_camera"}.at(
        static_cast<std::size_t>(choice));
}

/// `present` is null if the reader has no calibration. A camera that is not streaming has no id to compare.
inline CalibrationChoice choose_calibration(const Calibration& backup, const LoadedCalibration* present,
                                            const drivers::CameraStatus& camera, bool force) {
    const std::string& id = backup.controls.camera_id;
    // The measured numbers are not compared, because reading them back from JSON can change their last bit.
    const auto identity_of = [](const Calibration& calibration) {
        return std::tuple(calibration.controls.camera_id, calibration.made, calibration.mode,
                          calibration.controls.values, calibration.seen.lens.has_value(),
                          calibration.seen.flat.has_value(), calibration.seen.background.empty());
    };
    if (present != nullptr && identity_of(present->stored) == identity_of(backup)) {
        return CalibrationChoice::same;
    }
    if (force) {
        return CalibrationChoice::restored;
    }
    if ((!camera.id.empty() && id != valid_utf8(camera.id)) ||
        (present != nullptr && id != present->stored.controls.camera_id)) {
        return CalibrationChoice::other_camera;
    }
    return present != nullptr && present->stored.made > backup.made ? CalibrationChoice::kept_newer
                                                                    : CalibrationChoice::restored;
}

}  // namespace handspan::daemon
