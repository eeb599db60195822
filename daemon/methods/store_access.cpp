#include "daemon/methods/store_access.h"

#include <fmt/format.h>

#include <boost/asio/post.hpp>
#include <exception>
#include <utility>

#include "daemon/replies/error_reply.h"
#include "daemon/socket/limits.h"

namespace handspan::daemon::methods {

void answer_from_store(Service& service, const CallPointer& call,
                       std::function<json::object(Registry&)> job) {
    answer_from_store_thread(service, call,
                             [&service, job = std::move(job)] { return job(*service.store.lock()); });
}

void answer_from_store_thread(Service& service, const CallPointer& call, std::function<json::object()> job) {
    if (service.queued_store_calls >= limits::queued_calls) {
        throw varlink::reader_error(
            "Busy", fmt::format("{} calls are waiting for the store. Try again when they have ended.",
                                limits::queued_calls));
    }
    ++service.queued_store_calls;
    // Only the socket thread may use or destroy a call, so the store thread moves its pointer back there.
    service.store.worker().post([&service, carried = call, job = std::move(job)]() mutable {
        varlink::Reply reply;
        try {
            if (service.stopping) {
                throw stopping_error();
            }
            reply.parameters = job();
        } catch (const std::exception&) {
            reply = reply_for_exception();
        }
        boost::asio::post(*service.io, [&service, returned = std::move(carried), reply = std::move(reply)] {
            --service.queued_store_calls;
            returned->answer(reply);
        });
    });
}

}  // namespace handspan::daemon::methods
