#include <cstdint>
#include <memory>
#include <optional>

#include "daemon/call/parameters.h"
#include "daemon/methods/methods.h"
#include "drivers/sim/simulated_camera.h"

namespace handspan::daemon::methods {
namespace {

drivers::Direction changed_direction(drivers::Direction direction, const Parameters& parameters) {
    if (const auto person = parameters.integer("person", 0, UINT32_MAX)) {
        direction.person = static_cast<std::uint32_t>(*person);
    }
    if (parameters.text("hand")) {
        direction.left_hand = parameters.choice<bool>("hand", {{"left", true}, {"right", false}});
    }
    if (const std::optional<bool> present = parameters.flag("present")) {
        direction.present = present;
    }
    direction.fingers_closed = parameters.flag("fingers_closed").value_or(direction.fingers_closed);
    direction.restless = parameters.flag("restless").value_or(direction.restless);
    direction.human_pace = parameters.flag("human_pace").value_or(direction.human_pace);
    direction.unplugged = parameters.flag("unplugged").value_or(direction.unplugged);
    return direction;
}

json::object direction_report(const drivers::SimulatedPerson& person) {
    const drivers::Direction& direction = person.direction();
    json::value hand;
    if (direction.left_hand) {
        hand = *direction.left_hand ? "left" : "right";
    }
    return {{"person", person.number()},
            {"hand", hand},
            {"present", proto::or_null(direction.present)},
            {"fingers_closed", direction.fingers_closed},
            {"restless", direction.restless},
            {"human_pace", direction.human_pace},
            {"unplugged", direction.unplugged},
            {"directed", direction != drivers::Direction()}};
}

}  // namespace

void simulate(Service& service, const CallPointer& call) {
    if (service.settings.camera.source != drivers::Source::sim) {
        throw varlink::service_error("MethodNotFound", "method", call->request().method,
                                     "Only the simulator takes direction, and this service has another "
                                     "source. Start it with --camera sim.");
    }
    const Parameters parameters(*call, {"person", "hand", "present", "fingers_closed", "restless",
                                        "human_pace", "unplugged", "reset"});
    const auto camera = service.reader.camera_as<drivers::SimulatedCamera>();
    if (!camera) {
        throw drivers::CameraError(
            drivers::CameraState::starting,
            "The simulator starts when the reader is free. Try again in a few seconds.");
    }
    const bool resets = parameters.flag("reset").value_or(false);
    camera->direct(
        changed_direction(resets ? drivers::Direction() : camera->person().direction(), parameters));
    call->answer({direction_report(camera->person())});
}

}  // namespace handspan::daemon::methods
