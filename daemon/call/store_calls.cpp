#include "daemon/call/store_calls.h"

#include <fmt/format.h>

#include <boost/asio/post.hpp>
#include <exception>
#include <utility>

#include "daemon/call/limits.h"
#include "daemon/replies/error_reply.h"

namespace handspan::daemon {

void StoreCalls::answer(const CallPointer& call, std::function<json::object()> job) {
    if (queued >= limits::queued_calls) {
        throw varlink::reader_error(
            "Busy", fmt::format("{} calls are waiting for the store. Try again when they have ended.",
                                limits::queued_calls));
    }
    ++queued;
    // Only the socket thread may use or destroy a call, so the store thread moves its pointer back there.
    thread->worker().post([this, carried = call, job = std::move(job)]() mutable {
        varlink::Reply reply;
        try {
            if (*stopping) {
                throw stopping_error();
            }
            reply.parameters = job();
        } catch (const std::exception&) {
            reply = reply_for_exception();
        }
        boost::asio::post(*io, [this, returned = std::move(carried), reply = std::move(reply)] {
            --queued;
            returned->answer(reply);
        });
    });
}

}  // namespace handspan::daemon
