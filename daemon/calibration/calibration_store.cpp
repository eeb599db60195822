#include "daemon/calibration/calibration_store.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/parse.hpp>
#include <chrono>
#include <cstddef>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "base/file.h"
#include "daemon/system/clock.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr int calibration_version = 1;
constexpr const char* calibration_format = "handspan-calibration";
/// Room for two calibrations, each with a background image of the largest frame size.
constexpr std::size_t max_calibration_size = std::size_t{256} << 20;

}  // namespace

bool has_focus_of(const Calibration& calibration, const drivers::CameraStatus& camera) {
    const auto wanted = calibration.controls.values.find("focus");
    return wanted == calibration.controls.values.end() ||
           std::ranges::any_of(camera.controls, [&](const drivers::ControlStatus& control) {
               return control.name == wanted->first && control.value == wanted->second && !control.automatic;
           });
}

CalibrationStore::CalibrationStore(const std::filesystem::path& state, const imaging::Fittings& fittings)
    : file_(state / "calibration.json") {
    load(fittings);
}

void CalibrationStore::load(const imaging::Fittings& fittings) {
    fittings_ = fittings;
    std::shared_ptr<const LoadedCalibration> loaded;
    std::string load_error;
    try {
        if (const std::optional<json::object> content = read()) {
            loaded = load_from(content->at("current"));
        }
    } catch (const std::exception& error) {
        load_error = error.what();
        log(LogLevel::error, load_error);
    }
    const std::scoped_lock lock(mutex_);
    loaded_ = std::move(loaded);
    checked_stream_.reset();
    load_error_ = std::move(load_error);
}

std::optional<json::object> CalibrationStore::read() const {
    if (std::error_code hidden; !std::filesystem::exists(file_, hidden)) {
        return std::nullopt;
    }
    boost::system::error_code error;
    json::value content = json::parse(text_of_file(read_file(file_, max_calibration_size)), error);
    json::object* object = content.if_object();
    if (object == nullptr || proto::text_at(*object, "format") != calibration_format) {
        throw FileError(
            file_,
            "this is damaged, or no calibration. Restore it from a backup, or run `handspan calibrate`.");
    }
    if ((*object)["version"] != calibration_version) {
        throw FileError(
            file_, "a newer version of Handspan wrote this. Install that one, or run `handspan calibrate`.");
    }
    object->emplace("current", nullptr);
    object->emplace("previous", nullptr);
    return std::move(*object);
}

std::shared_ptr<const LoadedCalibration> CalibrationStore::load_from(const json::value& stored) const try {
    auto loaded = std::make_shared<LoadedCalibration>(LoadedCalibration{calibration_from(stored)});
    if (const auto& [lens, flat, background] = loaded->stored.seen; lens && flat) {
        loaded->failed_checks =
            checks_of(*lens, loaded->reader.emplace(lens->lens, *flat, background, fittings_));
        std::erase_if(loaded->failed_checks, [](const imaging::Check& check) { return check.passes; });
    }
    return loaded;
} catch (const imaging::CalibrationError&) {
    throw;
} catch (const std::exception&) {
    throw FileError(file_,
                    "a calibration in it is damaged. Run `handspan calibrate`, or try its --rollback.");
}

std::shared_ptr<const LoadedCalibration> CalibrationStore::current() const {
    const std::scoped_lock lock(mutex_);
    return loaded_;
}

drivers::ControlOverrides CalibrationStore::saved_controls() const {
    const auto loaded = current();
    return loaded ? loaded->stored.controls : drivers::ControlOverrides();
}

CalibrationStatus CalibrationStore::status(const drivers::CameraStatus& camera) const {
    const std::scoped_lock lock(mutex_);
    if (!loaded_) {
        return load_error_.empty()
                   ? CalibrationStatus{CalibrationState::none,
                                       "The reader is not calibrated. Run `handspan calibrate`."}
                   : CalibrationStatus{CalibrationState::damaged, load_error_};
    }
    if (camera.id.empty()) {
        return {CalibrationState::no_camera, "The calibration applies once its camera streams.", loaded_};
    }
    if (const Calibration& stored = loaded_->stored; !loaded_->belongs_to(camera)) {
        return {CalibrationState::other_camera,
                fmt::format("The reader is not calibrated: the calibration is for {} in {}, and this is {} "
                            "in {}. Go back to that, or run `handspan calibrate`.",
                            stored.controls.camera_id, stored.mode, camera.id, camera.mode),
                loaded_};
    }
    if (!has_focus_of(loaded_->stored, camera)) {
        return {
            CalibrationState::other_camera,
            fmt::format(
                "The reader is not calibrated while the camera's focus is not fixed at {}. The service keeps "
                "trying to set it. If the settings give another focus, remove that, or run `handspan "
                "calibrate`.",
                loaded_->stored.controls.values.at("focus")),
            loaded_};
    }
    const bool is_checked = checked_stream_ == camera.stream_number;
    if (is_checked && !is_same_view_) {
        return {CalibrationState::other_camera,
                "The reader is not calibrated: its pegs or other fixed parts are not where the calibration "
                "saw them. If the camera was replaced or moved, run `handspan calibrate`. Otherwise clear "
                "the platen.",
                loaded_, nullptr, true};
    }
    if (const auto& reader = loaded_->reader) {
        return {CalibrationState::calibrated, "", loaded_, &*reader,
                !is_checked && is_streaming(camera.source)};
    }
    return {CalibrationState::incomplete,
            "The reader is not calibrated: it takes the steps lens and platen. Run `handspan calibrate`.",
            loaded_};
}

void CalibrationStore::check_view(const cv::Mat& frame, const drivers::CameraStatus& camera) const {
    using Verdict = imaging::ReferenceMarks::Verdict;
    const CalibrationStatus before = status(camera);
    if (!before.checks_view) {
        return;
    }
    const auto& reader = before.loaded->reader;
    if (const Verdict verdict = reader ? reader->reference_marks().judge(frame) : Verdict::same_view;
        verdict != Verdict::unknown) {
        const std::scoped_lock lock(mutex_);
        checked_stream_ = camera.stream_number;
        is_same_view_ = verdict == Verdict::same_view;
    }
}

void CalibrationStore::check_writable() const {
    handspan::check_writable(file_);
}

void CalibrationStore::save(const Calibration& calibration) {
    const auto loaded = current();
    if (!loaded && path_exists(file_)) {
        keep_unreadable_file(calibration.made);
    }
    json::object content;
    try {
        content = read().value_or(content);
    } catch (const FileError&) {
        content.clear();
    }
    // A damaged or incomplete calibration is useless for a rollback, so it does not displace the previous
    // one.
    replace(to_json(calibration), content[loaded && loaded->reader ? "current" : "previous"]);
}

/// Keeps the file under another name. A newer version of Handspan may have written it, and may need it again.
void CalibrationStore::keep_unreadable_file(std::chrono::sys_seconds time) const {
    const std::string aside = fmt::format("{}.unread-{}", file_.string(), seconds_of(time));
    std::error_code error;
    std::filesystem::create_hard_link(file_, aside, error);
    if (error && !path_exists(aside)) {
        throw FileError(file_, "it can be neither read nor set aside. Move it away, and calibrate again.");
    }
    log(LogLevel::warning, fmt::format("kept the unreadable calibration as {}", aside));
}

void CalibrationStore::roll_back() {
    json::object content = read().value_or(json::object());
    if (content["previous"].is_null()) {
        throw imaging::CalibrationError(
            "There is no earlier calibration to go back to. Run `handspan calibrate`.");
    }
    replace(content.at("previous"), content.at("current"));
}

void CalibrationStore::replace(const json::value& current, const json::value& previous) {
    std::shared_ptr<const LoadedCalibration> loaded = load_from(current);
    write_file(file_, proto::to_json_text({{"format", calibration_format},
                                           {"version", calibration_version},
                                           {"current", current},
                                           {"previous", previous}}) +
                          "\n");
    const std::scoped_lock lock(mutex_);
    loaded_ = std::move(loaded);
    checked_stream_.reset();
}

}  // namespace handspan::daemon
