#include <fmt/format.h>
#include <sys/utsname.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/file.h"
#include "base/text.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/reports/camera_report.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"
#include "clients/cli/show/text.h"
#include "proto/varlink/finding.h"
#include "proto/varlink/message.h"

namespace handspan::cli {
namespace {

using proto::finding;

constexpr double max_dropped_share = 0.01;

json::object frames_finding(const json::value& camera) {
    const auto good = camera.at("good_frames").to_number<double>();
    const auto dropped = camera.at("dropped_frames").to_number<double>();
    const std::string detail =
        fmt::format("{} good and {} dropped since the service started.", plain(camera.at("good_frames")),
                    plain(camera.at("dropped_frames")));
    // Two dropped frames are allowed in any case, because a stream often starts in the middle of a frame.
    return dropped <= 2 + max_dropped_share * good
               ? finding("frames", "ok", detail)
               : finding("frames", "failed", detail,
                         "Use a shorter cable and a port of the camera's own, or a lighter mode.");
}

json::object calibration_finding(const json::object& reply) {
    if (const json::value& calibration = reply.at("calibration"); calibration.at("state") != "calibrated") {
        return finding("calibration", "failed", "None is in force.", plain(calibration.at("message")));
    }
    std::vector<std::string> failed;
    for (const json::value& check : reply.at("checks").as_array()) {
        // Light and dirt are skipped here, because CheckPlaten measures them as they are now.
        if (check.at("passes") != true && check.at("name") != "light" && check.at("name") != "dirt") {
            failed.push_back(plain(check.at("title")));
        }
    }
    const std::string made = fmt::format("Made {}.", in_utc(reply.at("calibration").at("made")));
    return failed.empty() ? finding("calibration", "ok", made)
                          : finding("calibration", "failed",
                                    fmt::format("{} It fails on {}.", made, fmt::join(failed, ", ")),
                                    "`handspan calibrate --show` says what to adjust.");
}

/// Runs the checks against the service. One that cannot be made is reported, and the others still run.
class HealthCheck {
public:
    HealthCheck(const ServiceCall& service, bool with_board, bool human_readable) {
        const bool answers = attempt("service", [&] {
            findings_.push_back(finding(
                "service", "ok", fmt::format("handspand {} answers.", plain(service.info().at("version")))));
        });
        if (answers) {
            attempt("camera", [&] { check_camera(service); });
            if (is_ready_) {
                attempt("platen", [&] { check_reader(service, with_board, human_readable); });
            }
            attempt("store", [&] { add_findings(service.ask("CheckStore")); });
            findings_.insert(findings_.begin() + 1,
                             refusal_.empty()
                                 ? finding("rights", "ok", "You may calibrate and check the reader.")
                                 : finding("rights", "failed", "Some checks were refused.", refusal_));
        }
    }

    [[nodiscard]] const json::array& findings() const { return findings_; }
    [[nodiscard]] const json::object& facts() const { return facts_; }
    [[nodiscard]] bool is_incomplete() const { return is_incomplete_; }

private:
    bool attempt(const char* name, const std::function<void()>& checks) try {
        checks();
        return true;
    } catch (const std::exception&) {
        const Outcome failure = outcome_of_exception();
        is_incomplete_ = true;
        if (failure.report.at("error") == "PermissionDenied") {
            refusal_ = failure.error_message;
        } else {
            findings_.push_back(finding(name, "failed", "It cannot be checked.", failure.error_message));
        }
        return false;
    }

    void check_camera(const ServiceCall& service) {
        const json::value& camera = (facts_["status"] = service.ask("Status")).at("camera");
        is_ready_ = camera.at("state") == "ready";
        is_incomplete_ = !is_ready_;
        findings_.push_back(
            is_ready_
                ? finding("camera", "ok",
                          fmt::format("{}, {}.", plain(camera.at("name")), plain(camera.at("mode"))))
                : finding("camera", "failed", fmt::format("Its state is {}.", plain(camera.at("state"))),
                          plain(camera.at("message"))));
        findings_.push_back(frames_finding(camera));
    }

    void check_reader(const ServiceCall& service, bool with_board, bool human_readable) {
        findings_.push_back(calibration_finding(
            (facts_["calibration"] = service.ask("Calibrate", {{"steps", json::array()}})).as_object()));
        LiveView view(human_readable && with_board);
        add_findings(service.follow(
            "CheckPlaten", {{"board", with_board}, {"outline", view.draws()}, {"picture", view.draws()}},
            std::chrono::minutes(3), view));
        view.show({});
    }

    void add_findings(const json::object& reply) {
        const json::array& more = reply.at("findings").as_array();
        findings_.insert(findings_.end(), more.begin(), more.end());
    }

    json::array findings_;
    json::object facts_;
    std::string refusal_;
    bool is_ready_ = false;
    bool is_incomplete_ = false;
};

/// The support bundle. It includes only replies that hold no picture, record or subject's id.
std::string bundle_of(const HealthCheck& health) {
    utsname system{};
    ::uname(&system);
    json::object bundle = {
        {"format", "handspan-support"},
        {"version", 1},
        {"handspan", HANDSPAN_VERSION},
        {"system", fmt::format("{} {} {}", system.sysname, system.release, system.machine)},
        {"findings", health.findings()},
        {"usb", cameras_report(drivers::usb::attached_cameras(), drivers::v4l2::video_cameras())}};
    bundle.insert(health.facts().begin(), health.facts().end());
    return proto::to_json_text(bundle) + "\n";
}

/// The field of a Subject that marks those whom a warning counts, or null for any other finding.
const char* subject_field_of(const json::value& found) {
    if (found.at("state") != "warning") {
        return nullptr;
    }
    if (found.at("name") == "enrolments") {
        return "shape_only";
    }
    if (found.at("name") == "patterns") {
        return "lacks_skin_pattern";
    }
    return found.at("name") == "scores" ? "scores_sinking" : nullptr;
}

/// Adds `subjects` to each warning that counts subjects, if the caller may list them.
json::array with_subjects(json::array findings, const ServiceCall& service) {
    if (std::ranges::none_of(findings,
                             [](const json::value& found) { return subject_field_of(found) != nullptr; })) {
        return findings;
    }
    json::array subjects;
    try {
        subjects = service.all_pages("List", {}, "details", "after");
    } catch (const proto::varlink::Error&) {
        // Technicians have no right to see ids, and get the counts alone.
        return findings;
    }
    for (json::value& found : findings) {
        if (const char* field = subject_field_of(found)) {
            json::array& ids = found.as_object()["subjects"].emplace_array();
            for (const json::value& subject : subjects) {
                if (const json::value* flag = subject.as_object().if_contains(field);
                    flag != nullptr && *flag == true) {
                    ids.push_back(subject.at("subject"));
                }
            }
        }
    }
    return findings;
}

/// The finding's detail, followed by its first subjects.
std::string detail_of(const json::value& found) {
    constexpr std::size_t most_named = 20;
    std::string detail = plain(found.at("detail"));
    if (const json::value* subjects = found.as_object().if_contains("subjects")) {
        const json::array& ids = subjects->as_array();
        for (std::size_t i = 0; i < std::min(ids.size(), most_named); ++i) {
            detail += (i == 0 ? " " : ", ") + in_quotes(ids[i]);
        }
        detail += ids.size() > most_named ? fmt::format(" and {} more", ids.size() - most_named) : "";
    }
    return detail;
}

class DoctorCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_flag("--board", board_, "Check on the calibration's board whether the camera has moved");
        app.add_option("--bundle", bundle_,
                       "Write a JSON file for support. It holds no picture, record or subject")
            ->type_name("FILE");
        service_.declare(app);
        app.footer(
            "Keep the platen empty. Exits with 1 if a check fails, and with 3 if the service, a right or "
            "the\ncamera is missing.\n\nExample:\n  handspan doctor --bundle support.json");
    }

    Outcome run(bool human_readable) override {
        constexpr int detail_column = 20;
        if (!bundle_.empty()) {
            check_writable(bundle_);
        }
        const HealthCheck health(service_, board_, human_readable);
        const json::array findings = with_subjects(health.findings(), service_);
        Outcome outcome = {.exit_status = health.is_incomplete() ? ExitStatus::unavailable : ExitStatus::yes,
                           .report = {{"findings", findings}}};
        for (const json::value& found : findings) {
            const bool failed = found.at("state") == "failed";
            outcome.exit_status = std::max(outcome.exit_status, failed ? ExitStatus::no : ExitStatus::yes);
            const std::string start =
                padded(failed ? "FAILED" : plain(found.at("state")), 8) + plain(found.at("name"));
            outcome.text += wrapped(padded(start, detail_column) + detail_of(found), detail_column);
            outcome.text +=
                found.at("remedy").is_null()
                    ? ""
                    : wrapped(padded("", detail_column) + plain(found.at("remedy")), detail_column);
        }
        if (!bundle_.empty()) {
            write_file(bundle_, bundle_of(health));
            outcome.report["bundle"] = bundle_;
            outcome.text += fmt::format("Bundle: {}\n", plain(outcome.report["bundle"]));
        }
        return outcome;
    }

private:
    ServiceCall service_;
    bool board_ = false;
    std::string bundle_;
};

}  // namespace

std::unique_ptr<Command> doctor_command() {
    return std::make_unique<DoctorCommand>();
}

}  // namespace handspan::cli
