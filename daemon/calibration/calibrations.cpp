#include "daemon/calibration/calibrations.h"

#include <boost/json/parse.hpp>

#include "base/file.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr int calibration_version = 1;
constexpr const char* calibration_format = "handspan-calibration";
/// Two backgrounds of the largest frame.
constexpr std::size_t max_calibration_size = std::size_t{256} << 20;

}  // namespace

Calibrations::Calibrations(const std::filesystem::path& state, const imaging::Fittings& fittings)
    : file_(state / "calibration.json") {
    load(fittings);
}

void Calibrations::load(const imaging::Fittings& fittings) {
    fittings_ = fittings;
    std::shared_ptr<const Kept> kept;
    std::string damage;
    try {
        if (const std::optional<json::object> content = read()) {
            kept = worked_out(content->at("current"));
        }
    } catch (const std::exception& error) {
        damage = error.what();
        log(LogLevel::error, damage);
    }
    const std::scoped_lock lock(mutex_);
    kept_ = std::move(kept);
    damage_ = std::move(damage);
}

std::optional<json::object> Calibrations::read() const {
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

std::shared_ptr<const Calibrations::Kept> Calibrations::worked_out(const json::value& stored) const try {
    auto kept = std::make_shared<Kept>(Kept{calibration_from(stored)});
    if (const auto& [lens, flat, background] = kept->stored.seen; lens && flat) {
        kept->reader.emplace(lens->lens, *flat, background, fittings_);
    }
    return kept;
} catch (const imaging::CalibrationError&) {
    throw;
} catch (const std::exception&) {
    throw FileError(file_,
                    "a calibration in it is damaged. Run `handspan calibrate`, or try its --rollback.");
}

std::shared_ptr<const Calibrations::Kept> Calibrations::current() const {
    const std::scoped_lock lock(mutex_);
    return kept_;
}

drivers::ControlOverrides Calibrations::held_controls() const {
    const auto kept = current();
    return kept ? kept->stored.held : drivers::ControlOverrides();
}

Calibrations::Standing Calibrations::standing(const drivers::CameraStatus& camera) const {
    const std::scoped_lock lock(mutex_);
    if (!kept_) {
        return damage_.empty() ? Standing{"none", "The reader is not calibrated. Run `handspan calibrate`."}
                               : Standing{"damaged", damage_};
    }
    if (camera.id.empty()) {
        return {"no_camera", "The calibration applies once its camera streams.", kept_};
    }
    if (const Calibration& stored = kept_->stored; !kept_->belongs_to(camera)) {
        return {"other_camera",
                "The reader is not calibrated: the calibration is for " + stored.held.camera_id + " in " +
                    stored.mode + ", and this is " + camera.id + " in " + camera.mode +
                    ". Go back to that, or run `handspan calibrate`.",
                kept_};
    }
    if (const auto& reader = kept_->reader) {
        return {"calibrated", "", kept_, &*reader};
    }
    return {"incomplete",
            "The reader is not calibrated: it takes the steps lens and platen. Run `handspan calibrate`.",
            kept_};
}

void Calibrations::check_writable() const {
    handspan::check_writable(file_);
}

void Calibrations::save(const Calibration& calibration) {
    const auto kept = current();
    if (!kept && path_exists(file_)) {
        set_aside(calibration.made);
    }
    json::object content;
    try {
        content = read().value_or(content);
    } catch (const FileError&) {
        content.clear();
    }
    // One that is damaged or incomplete is nothing to go back to.
    replace(to_json(calibration), content[kept && kept->reader ? "current" : "previous"]);
}

/// It may be a newer version's, which someone will want back.
void Calibrations::set_aside(std::chrono::sys_seconds time) const {
    const std::string aside = file_.string() + ".unread-" + std::to_string(time.time_since_epoch().count());
    std::error_code error;
    std::filesystem::create_hard_link(file_, aside, error);
    if (error && !path_exists(aside)) {
        throw FileError(file_, "it can be neither read nor set aside. Move it away, and calibrate again.");
    }
    log(LogLevel::warning, "kept the unreadable calibration as " + aside);
}

void Calibrations::roll_back() {
    json::object content = read().value_or(json::object());
    if (content["previous"].is_null()) {
        throw imaging::CalibrationError(
            "There is no earlier calibration to go back to. Run `handspan calibrate`.");
    }
    replace(content.at("previous"), content.at("current"));
}

void Calibrations::replace(const json::value& current, const json::value& previous) {
    std::shared_ptr<const Kept> kept = worked_out(current);
    write_file(file_, proto::to_json_text({{"format", calibration_format},
                                           {"version", calibration_version},
                                           {"current", current},
                                           {"previous", previous}}) +
                          "\n");
    const std::scoped_lock lock(mutex_);
    kept_ = std::move(kept);
}

}  // namespace handspan::daemon
