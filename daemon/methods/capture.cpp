#include <fmt/format.h>

#include <chrono>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "codecs/samples.h"
#include "daemon/call/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/system/clock.h"
#include "imaging/json/imaging_json.h"
#include "proto/record/rewrap.h"

namespace handspan::daemon::methods {
namespace {

struct CaptureRequest {
    proto::Wrapper wrapper;
    proto::ChainCode code;
    bool with_outline;
    bool with_veins;
    bool with_skin_pattern;
    std::optional<std::string> nonce;
};

CaptureRequest capture_request_in(const Parameters& parameters) {
    using proto::ChainCode;
    CaptureRequest request = {
        wrapper_in(parameters),
        parameters.choice<ChainCode>("fcc", {{8, ChainCode::eight_way}, {4, ChainCode::four_way}}),
        parameters.flag("outline").value_or(false),
        parameters.flag("vascular").value_or(false),
        parameters.flag("skin_pattern").value_or(false),
        parameters.text("nonce")};
    if (request.nonce && (request.nonce->empty() || request.nonce->size() > proto::max_nonce_size)) {
        Parameters::refuse("nonce", fmt::format("must have 1 to {} bytes", proto::max_nonce_size));
    }
    if (request.wrapper == proto::Wrapper::none && (request.with_veins || request.nonce)) {
        Parameters::refuse("wrap", "must be tlv or xml if vascular or nonce is set");
    }
    return request;
}

[[noreturn]] void refuse_veins(const std::string& why) {
    throw varlink::reader_error("VascularUnavailable", why);
}

[[noreturn]] void refuse_uncalibrated_veins(const CalibrationStatus& calibration) {
    refuse_veins(fmt::format(
        "A vascular image must be rectified, and that takes a calibration for frames of this size. {}",
        calibration.message));
}

proto::VascularRecord vascular_record_of(const imaging::Placement& placement, const CaptureSession& session,
                                         const imaging::VascularOptions& options) {
    const CalibrationStatus calibration = session.calibration();
    if (calibration.reader == nullptr || !placement.optics) {
        refuse_uncalibrated_veins(calibration);
    }
    const proto::CaptureTime time = proto::capture_time_of(std::chrono::system_clock::now());
    auto [pixels, image] = vascular_view(placement.frame, placement.shape, calibration.reader->platen(),
                                         session.reader(), options);
    image.time = time;
    image.describe(options.edition, options.coding, pixels.cols, pixels.rows, 1, 8);
    image.data = codecs::encode_samples({pixels}, options.coding);
    proto::Losses ignored;
    return in_edition({.images = {std::move(image)}}, options.edition, ignored);
}

/// `key` is null unless the request has a nonce.
json::object run_capture(CaptureSession& session, const config::Settings& settings,
                         const CaptureRequest& request, const proto::SigningKey* key) {
    // Refuse before the person places a hand. A camera that is still starting may turn out to be calibrated.
    if (const CalibrationStatus calibration = session.calibration();
        request.with_veins && calibration.reader == nullptr &&
        calibration.state != CalibrationState::no_camera) {
        refuse_uncalibrated_veins(calibration);
    }
    auto [placement, sample] = session.wait_for_hand(imaging::Hint::place_hand, request.code);
    const proto::HandRecord record = {std::move(sample.views)};
    const proto::Provenance provenance = {.created = now()};
    std::vector blocks = {block_of(
        record,
        {provenance.created, request.with_skin_pattern ? std::optional(settings.product) : std::nullopt})};
    if (request.with_veins) {
        blocks.push_back(block_of(vascular_record_of(placement, session, settings.vascular), provenance));
    }
    const char* source = name_of(session.source());
    const Bytes file = request.nonce ? key->signed_file(blocks, request.wrapper, *request.nonce, source)
                                     : write_blocks(blocks, request.wrapper);

    json::object reply = imaging::report_of(placement, record.views[0].hand);
    reply["calibrated"] = placement.optics.has_value();
    reply["skin_pattern"] = placement.skin_pattern.has_value();
    reply["record"] = to_base64(file);
    reply["source"] = source;
    if (request.with_outline) {
        reply["outline"] = imaging::report_of(placement.shape.outline);
    }
    return reply;
}

}  // namespace

void capture(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"timeout_ms", "wrap", "fcc", "outline", "impaired_fingers",
                                        "vascular", "skin_pattern", "nonce"});
    const CaptureRequest request = capture_request_in(parameters);
    const proto::SigningKey* key = request.nonce ? &service.signing_key.get() : nullptr;
    if (request.with_veins && service.settings.vascular.illumination == 0) {
        refuse_veins(
            "This reader is not set up to show veins. If its light does, name it under [vascular] in the "
            "settings.");
    }

    const config::Settings& settings = service.settings;
    service.reader.start(call, timeout_in(parameters, settings.timeout),
                         session_options(settings, parameters),
                         [settings, request, key, &last_skin = service.last_skin](CaptureSession& session) {
                             if (request.with_skin_pattern) {
                                 session.require_skin_pattern(last_skin);
                             }
                             return run_capture(session, settings, request, key);
                         });
}

}  // namespace handspan::daemon::methods
