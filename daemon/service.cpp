#include "daemon/service.h"

#include <algorithm>

#include "daemon/capture.h"
#include "daemon/socket/parameters.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon {
namespace {

using varlink::reader_interface;
using varlink::service_interface;

void get_info(Service& /*service*/, const CallPointer& call) {
    const Parameters none(*call, {});
    call->answer({{{"vendor", "Handspan project"},
                   {"product", "handspand"},
                   {"version", HANDSPAN_VERSION},
                   {"url", ""},
                   {"interfaces", json::array{service_interface, reader_interface}}}});
}

void get_interface_description(Service& /*service*/, const CallPointer& call) {
    const std::string interface = Parameters(*call, {"interface"}).required_text("interface");
    const std::string_view description = varlink::description_of(interface);
    if (description.empty()) {
        throw varlink::service_error("InterfaceNotFound", "interface", interface);
    }
    call->answer({.parameters = {{"description", description}}});
}

json::object camera_report(const drivers::CameraStatus& camera) {
    using proto::or_null;
    json::array controls;
    for (const drivers::ControlStatus& control : camera.controls) {
        controls.push_back({{"name", control.name},
                            {"value", or_null(control.value)},
                            {"min", or_null(control.min)},
                            {"max", or_null(control.max)},
                            {"automatic", control.automatic}});
    }
    return {{"state", name_of(camera.state)},
            {"message", or_null(camera.message)},
            {"name", or_null(camera.name)},
            {"mode", or_null(camera.mode)},
            {"good_frames", camera.good_frames},
            {"dropped_frames", camera.dropped_frames},
            {"controls", controls}};
}

void status(Service& service, const CallPointer& call) {
    const Parameters none(*call, {});
    call->answer({{{"version", HANDSPAN_VERSION},
                   {"source", name_of(service.settings.camera.source)},
                   {"camera", camera_report(service.reader.camera_status())},
                   {"busy", service.reader.busy()},
                   {"simd", proto::simd_target()},
                   {"side", name_of(service.settings.reader.side)},
                   {"ppcm", proto::or_null(service.settings.reader.ppcm)}}});
}

struct Method {
    std::string_view interface;
    std::string_view name;
    void (*run)(Service&, const CallPointer&);
};

constexpr auto methods = std::to_array<Method>({
    {service_interface, "GetInfo", get_info},
    {service_interface, "GetInterfaceDescription", get_interface_description},
    {reader_interface, "Status", status},
    {reader_interface, "Capture", capture},
});

}  // namespace

void dispatch(Service& service, const CallPointer& call) {
    const std::string_view qualified = call->request().method;
    const std::size_t dot = qualified.rfind('.');
    const std::string_view interface = qualified.substr(0, dot);
    const auto* const method = std::ranges::find_if(methods, [&](const Method& known) {
        return known.interface == interface && known.name == qualified.substr(dot + 1);
    });
    if (method != methods.end()) {
        method->run(service, call);
    } else if (varlink::description_of(interface).empty()) {
        throw varlink::service_error("InterfaceNotFound", "interface", interface);
    } else {
        throw varlink::service_error("MethodNotFound", "method", qualified);
    }
}

}  // namespace handspan::daemon
