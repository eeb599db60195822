#include "daemon/store/files/state_folder.h"

#include <unistd.h>

#include <cstdlib>
#include <string>

namespace handspan::daemon {

std::filesystem::path default_state() {
    std::filesystem::path system = "/var/lib/handspan";
    const auto variable = [](const char* name) {
        const char* value = ::secure_getenv(name);
        return std::string(value != nullptr && value[0] == '/' ? value : "");
    };
    if (const std::string of_unit = variable("STATE_DIRECTORY"); !of_unit.empty()) {
        return of_unit.substr(0, of_unit.find(':'));
    }
    if (::geteuid() == 0 || ::access(system.c_str(), W_OK) == 0) {
        return system;
    }
    if (const std::filesystem::path own = variable("XDG_STATE_HOME"); !own.empty()) {
        return own / "handspan";
    }
    return variable("HOME").empty() ? system
                                    : std::filesystem::path(variable("HOME")) / ".local/state/handspan";
}

bool can_hold_store(std::filesystem::path folder) {
    while (::access(folder.c_str(), F_OK) != 0 && folder.has_relative_path()) {
        folder = folder.parent_path();
    }
    return ::access(folder.c_str(), W_OK) == 0;
}

}  // namespace handspan::daemon
