#pragma once

#include <string>
#include <utility>

#include "tests/daemon/calls.h"

namespace handspan::tests {

/// A simulator whose frames are small, and so quick to draw, with further settings.
inline std::string small_simulator(const Scratch& folder, const std::string& settings = "") {
    return "--config " +
           folder.write("a.toml",
                        "camera.source = 'sim'\nsimulator.size = '640x480'\nreader.ppcm = 22.5\n" + settings);
}

inline void direct(const Daemon& daemon, json::object direction) {
    daemon.connect().call("Simulate", std::move(direction));
}

/// A client in a call of Watch.
class WatchClient {
public:
    explicit WatchClient(const Daemon& daemon, json::object parameters = {{"identify", true}})
        : client_(daemon.socket(), patience) {
        client_.send(request("Watch", std::move(parameters), true));
    }

    /// The name of the next event, or of the error that ends the call.
    std::string next() {
        proto::varlink::Reply reply = client_.receive();
        last_ = std::move(reply.parameters);
        return reply.error.empty() ? proto::text_at(last_, "event") : proto::varlink::short_name(reply.error);
    }

    /// Reads up to the event `name`, and returns the names of all but the hints, with spaces between them.
    std::string until(const std::string& name) {
        std::string names;
        for (std::string event = next(); event != name; event = next()) {
            names += event == "hint" ? "" : event + " ";
        }
        return names + name;
    }

    /// Reads up to this hint, and returns the names of the other events, each followed by a space.
    std::string until_hint(const std::string& hint) {
        std::string names;
        for (std::string event = next(); proto::text_at(last_, "hint") != hint; event = next()) {
            names += event == "hint" ? "" : event + " ";
        }
        return names;
    }

    [[nodiscard]] const json::object& last() const { return last_; }

private:
    proto::varlink::Client client_;
    json::object last_;
};

}  // namespace handspan::tests
