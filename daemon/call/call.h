#pragma once

#include <functional>
#include <memory>

#include "daemon/call/peer.h"
#include "drivers/camera.h"
#include "proto/varlink/message.h"

namespace handspan::daemon {

namespace varlink = proto::varlink;

/// A request that awaits its answer. Only the socket thread may touch it. After its end, nothing is sent.
class Call {
public:
    Call() = default;
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    virtual ~Call() = default;

    [[nodiscard]] virtual const varlink::Request& request() const = 0;
    [[nodiscard]] virtual const Peer& peer() const = 0;

    /// Sends a reply before the last one, if the client asked for more and keeps up.
    virtual void progress(json::object parameters) = 0;
    /// Ends the call.
    virtual void answer(const varlink::Reply& reply) = 0;

    [[nodiscard]] virtual bool client_is_gone() const = 0;
    virtual void on_hang_up(std::function<void()> handler) = 0;
};

using CallPointer = std::shared_ptr<Call>;

/// Answers the call now or later, or throws the varlink::Error to answer with.
using CallHandler = std::function<void(const CallPointer&)>;

varlink::Reply reply_for(const drivers::CameraError& error);

/// The reply that stands for the exception being handled.
varlink::Reply reply_for_exception();

}  // namespace handspan::daemon
