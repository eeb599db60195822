#include "daemon/store/clerk.h"

#include <unistd.h>

#include <boost/asio/post.hpp>

#include "daemon/socket/limits.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr int max_waiting_notes = 64;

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

/// Whether the folder, or else the nearest one above it, may be written to.
bool can_hold_store(std::filesystem::path folder) {
    while (::access(folder.c_str(), F_OK) != 0 && folder.has_relative_path()) {
        folder = folder.parent_path();
    }
    return ::access(folder.c_str(), W_OK) == 0;
}

}  // namespace

Clerk::Clerk(boost::asio::io_context& io, const config::Settings& settings)
    : io_(&io), state_(settings.state.value_or(default_state())) {
    if (settings.state || can_hold_store(state_)) {
        registry_ = std::make_unique<Registry>(state_, settings);
    } else {
        log(LogLevel::warning, StoreError(state_, no_place).what());
    }
}

void Clerk::reconfigure(const config::Settings& settings) {
    if (registry_) {
        worker_.post(
            [this, settings] { with_registry([&](Registry& registry) { registry.configure(settings); }); });
    }
}

void Clerk::answer(const CallPointer& call, std::function<json::object(Registry&)> work) {
    if (waiting_calls_ >= limits::queued_calls) {
        throw varlink::reader_error("Busy",
                                    std::to_string(limits::queued_calls) +
                                        " calls are waiting for the store. Try again when they have ended.");
    }
    ++waiting_calls_;
    // The call is only carried here, and moved back, because only the socket thread may touch it.
    worker_.post([this, carried = call, work = std::move(work)]() mutable {
        varlink::Reply reply;
        try {
            reply.parameters = with_registry(work);
        } catch (const std::exception&) {
            reply = reply_for_exception();
        }
        boost::asio::post(*io_, [this, back = std::move(carried), reply = std::move(reply)] {
            --waiting_calls_;
            back->answer(reply);
        });
    });
}

void Clerk::when_caught_up(std::function<void()> action) {
    if (waiting_notes_ <= max_waiting_notes) {
        action();
        return;
    }
    worker_.post(
        [this, carried = std::move(action)]() mutable { boost::asio::post(*io_, std::move(carried)); });
}

void Clerk::note(std::function<void(AuditTrail&)> write) {
    if (!registry_) {
        return;
    }
    ++waiting_notes_;
    worker_.post([this, write = std::move(write)] {
        try {
            with_registry([&](Registry& registry) { write(registry.audit()); });
            notes_fail_ = false;
        } catch (const std::exception& error) {
            if (!std::exchange(notes_fail_, true)) {
                log(LogLevel::error, std::string("cannot write the audit trail: ") + error.what());
            }
        }
        --waiting_notes_;
    });
}

}  // namespace handspan::daemon
