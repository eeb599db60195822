#include "daemon/reader/reader.h"

#include <boost/asio/post.hpp>

#include "daemon/system/log.h"
#include "reports/imaging_json.h"

namespace handspan::daemon {
namespace {

/// Only the log and the audit trail see it.
varlink::Reply hung_up() {
    return varlink::reader_error("HungUp", "The client hung up.").reply();
}

/// Names no subject, and does not say whether a hand matched: that is for the audit trail.
void log_end(const Call& call, const varlink::Reply& reply) {
    const std::string& method = call.request().method;
    LogFields fields = fields_of(call.peer());
    fields.push_back("HANDSPAN_METHOD=" + varlink::short_name(method));
    fields.push_back("HANDSPAN_OUTCOME=" + (reply.error.empty() ? "done" : varlink::short_name(reply.error)));
    log(LogLevel::info,
        method + ": " + (reply.error.empty() ? "done" : proto::text_at(reply.parameters, "message")), fields);
}

}  // namespace

Reader::Reader(boost::asio::io_context& io, CameraPointer camera, const Calibrations& calibrations)
    : deadline_(io), camera_(std::move(camera)), calibrations_(&calibrations) {
    camera_->override_controls(calibrations.held_controls());
}

Reader::~Reader() {
    loan_->end();
}

void Reader::lend(const CallPointer& call, std::chrono::milliseconds timeout, Turn::Options options,
                  Work work) {
    // A client that hangs up and calls again at once may be here before the news of its hang-up.
    if (owner_ && owner_->client_is_gone()) {
        abandon(hung_up());
    }
    if (owner_) {
        throw varlink::reader_error("Busy",
                                    calibrating_
                                        ? "The reader is being calibrated. Try again in a few minutes."
                                        : "Another call is using the reader. Try again when it has ended.",
                                    {{"calibrating", calibrating_}});
    }
    if (call->client_is_gone()) {
        call->answer(hung_up());
        return;
    }
    owner_ = call;
    loan_ = std::make_shared<Loan>();
    calibrating_ = options.calibrates;
    obstacle_ = options.calibrates ? json::object() : reports::report_of(imaging::Hint::place_hand);
    call->on_hang_up([this] { abandon(hung_up()); });
    deadline_.expires_after(timeout);
    deadline_.async_wait([this, timeout, loan = loan_](boost::system::error_code) {
        if (loan->expire()) {
            time_out(timeout);
        }
    });
    worker_.post([this, loan = loan_, options, work = std::move(work)] { work_for(loan, options, work); });
}

void Reader::abandon(const varlink::Reply& reply) {
    if (loan_->expire()) {
        take_back(reply);
    }
}

void Reader::replace_camera(std::function<CameraPointer()> open) {
    worker_.post([this, open = std::move(open)] {
        exchange_camera(nullptr).reset();
        const CameraPointer camera = open();
        camera->override_controls(calibrations_->held_controls());
        exchange_camera(camera);
    });
}

Reader::CameraPointer Reader::exchange_camera(CameraPointer camera) {
    const std::scoped_lock lock(camera_mutex_);
    return std::exchange(camera_, std::move(camera));
}

drivers::CameraStatus Reader::camera_status() const {
    const std::scoped_lock lock(camera_mutex_);
    return camera_ ? camera_->status()
                   : drivers::CameraStatus{
                         drivers::CameraState::starting,
                         "The camera is starting with new settings. Try again in a few seconds."};
}

std::optional<std::uint64_t> Reader::camera_heartbeat() const {
    const std::scoped_lock lock(camera_mutex_);
    return camera_ ? camera_->heartbeat() : std::nullopt;
}

void Reader::take_back(const varlink::Reply& reply) {
    if (const CallPointer call = std::exchange(owner_, nullptr)) {
        loan_->end();
        deadline_.cancel();
        call->answer(reply);
        log_end(*call, reply);
    }
}

void Reader::work_for(const std::shared_ptr<Loan>& loan, Turn::Options options, const Work& work) {
    Turn turn(*camera_, *calibrations_, *loan, options, [&](json::object progress) {
        while_lent(loan, [this, progress = std::move(progress)] {
            note_obstacle(progress);
            owner_->progress(progress);
        });
    });
    varlink::Reply reply;
    try {
        reply.parameters = work(turn);
    } catch (const Abandoned&) {
        reply = hung_up();
    } catch (const std::exception&) {
        reply = reply_for_exception();
    }
    camera_->prompt(drivers::Prompt::nothing);
    if (options.calibrates) {
        camera_->override_controls(calibrations_->held_controls());
    }
    while_lent(loan, [this, reply = std::move(reply)] { take_back(reply); });
}

void Reader::while_lent(const std::shared_ptr<Loan>& loan, std::function<void()> action) {
    boost::asio::post(deadline_.get_executor(), [loan, action = std::move(action)] {
        if (!loan->has_ended()) {
            action();
        }
    });
}

void Reader::time_out(std::chrono::milliseconds timeout) {
    if (const drivers::CameraStatus camera = camera_status(); camera.state != drivers::CameraState::ready) {
        take_back(reply_for(drivers::CameraError(camera.state, camera.message)));
        return;
    }
    const std::string within = " within " + std::to_string(timeout.count()) + " ms. ";
    const std::string advice = proto::text_at(obstacle_, "advice");
    const varlink::Error error =
        calibrating_ ? varlink::reader_error(
                           "CalibrationFailed",
                           "Nothing was saved, because the calibration did not end" + within + advice)
                     : varlink::reader_error("Timeout", "No usable hand" + within + advice,
                                             {{"hint", proto::text_at(obstacle_, "hint")}});
    take_back(error.reply());
}

void Reader::note_obstacle(const json::object& progress) {
    // A hand that was lifted again says more about a timeout than the empty platen does.
    if (proto::text_at(progress, "hint") != "place_hand" ||
        proto::text_at(obstacle_, "hint") == "lift_hand") {
        obstacle_ = {{"hint", proto::text_at(progress, "hint")},
                     {"advice", proto::text_at(progress, "advice")}};
    }
}

}  // namespace handspan::daemon
