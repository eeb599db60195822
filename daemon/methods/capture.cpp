#include "base/text.h"
#include "codecs/samples.h"
#include "daemon/methods/methods.h"
#include "reports/imaging_json.h"

namespace handspan::daemon::methods {
namespace {

struct CaptureOrder {
    proto::Wrapper wrapper;
    proto::ChainCode code;
    bool with_outline;
    bool with_veins;
    std::optional<std::string> nonce;
};

CaptureOrder capture_order_in(const Parameters& parameters) {
    using proto::ChainCode;
    CaptureOrder order = {
        wrapper_in(parameters),
        parameters.choice<ChainCode>("fcc", {{8, ChainCode::eight_way}, {4, ChainCode::four_way}}),
        parameters.flag("outline").value_or(false), parameters.flag("vascular").value_or(false),
        parameters.text("nonce")};
    if (order.nonce && (order.nonce->empty() || order.nonce->size() > proto::max_nonce_size)) {
        Parameters::refuse("nonce");
    }
    if (order.wrapper == proto::Wrapper::none && (order.with_veins || order.nonce)) {
        Parameters::refuse("wrap");
    }
    return order;
}

[[noreturn]] void refuse_veins(const std::string& why) {
    throw varlink::reader_error("VascularUnavailable", why);
}

[[noreturn]] void refuse_uncalibrated_veins(const Calibrations::Standing& calibration) {
    refuse_veins(
        "A vascular image must be rectified, and that takes a calibration for frames of this size. " +
        calibration.message);
}

proto::VascularRecord vascular_record_of(const imaging::Placement& placement, const Turn& turn,
                                         const imaging::VascularOptions& options) {
    const Calibrations::Standing calibration = turn.calibration();
    if (calibration.reader == nullptr || !placement.optics) {
        refuse_uncalibrated_veins(calibration);
    }
    const proto::CaptureTime time = proto::capture_time_of(std::chrono::system_clock::now());
    auto [pixels, image] =
        vascular_view(placement.frame, placement.shape, calibration.reader->platen(), turn.reader(), options);
    image.time = time;
    image.describe(options.edition, options.coding, pixels.cols, pixels.rows, 1, 8);
    image.data = codecs::encode_samples({pixels}, options.coding);
    proto::Losses of_no_interest;
    return in_edition({.images = {std::move(image)}}, options.edition, of_no_interest);
}

}  // namespace

void capture(Service& service, const CallPointer& call) {
    const Parameters parameters(
        *call, {"timeout_ms", "wrap", "fcc", "outline", "impaired_fingers", "vascular", "nonce"});
    const CaptureOrder order = capture_order_in(parameters);
    const proto::SigningKey* key = order.nonce ? &service.kiosk_key.get() : nullptr;
    if (order.with_veins && service.settings.vascular.illumination == 0) {
        refuse_veins(
            "This reader is not set up to show veins. If its light does, name it under [vascular] in the "
            "settings.");
    }

    lend_reader(service, call, parameters, 1, [settings = service.settings, order, key](Turn& turn) {
        // Nobody should place a hand in vain. A camera that is still starting may yet be calibrated.
        if (const auto calibration = turn.calibration();
            order.with_veins && calibration.reader == nullptr && calibration.state != "no_camera") {
            refuse_uncalibrated_veins(calibration);
        }
        const imaging::Placement placement = turn.steady_hand();
        const proto::HandRecord record = {views_of(placement, turn.reader(), order.code)};
        const proto::Provenance provenance = {.created = now()};
        std::vector blocks = {block_of(record, provenance)};
        if (order.with_veins) {
            blocks.push_back(block_of(vascular_record_of(placement, turn, settings.vascular), provenance));
        }
        const char* source = name_of(settings.camera.source);

        json::object reply = reports::report_of(placement, record.views[0].hand);
        reply["calibrated"] = placement.optics.has_value();
        reply["record"] =
            to_base64(order.nonce ? key->signed_file(blocks, order.wrapper, *order.nonce, source)
                                  : write_blocks(blocks, order.wrapper));
        reply["source"] = source;
        if (order.with_outline) {
            reply["outline"] = reports::report_of(placement.shape.outline);
        }
        return reply;
    });
}

}  // namespace handspan::daemon::methods
