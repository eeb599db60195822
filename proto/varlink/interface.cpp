#include "proto/varlink/interface.h"

#include "base/text.h"

namespace handspan::proto::varlink {
namespace {

constexpr std::string_view reader_description =
#include "org.handspan.reader.varlink.inc"
    ;

constexpr std::string_view service_description = R"(# What every Varlink service offers.
interface org.varlink.service

method GetInfo() -> (vendor: string, product: string, version: string, url: string, interfaces: []string)
method GetInterfaceDescription(interface: string) -> (description: string)

# This service adds "message" to each error.
error InterfaceNotFound (interface: string)
error MethodNotFound (method: string)
error MethodNotImplemented (method: string)
error InvalidParameter (parameter: string)
# This service also adds "group", the one that is missing.
error PermissionDenied ()
error ExpectedMore ()
)";

}  // namespace

bool is_subject_id(std::string_view text) {
    return !text.empty() && text.size() <= max_subject_id_size && valid_utf8(text) == text;
}

std::string_view description_of(std::string_view interface) {
    if (interface == reader_interface) {
        return reader_description;
    }
    return interface == service_interface ? service_description : "";
}

}  // namespace handspan::proto::varlink
