#include "daemon/call/counted_call.h"

#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "daemon/call/audited_call.h"
#include "daemon/call/forwarding_call.h"

namespace handspan::daemon {
namespace {

class CountedCall : public ForwardingCall {
public:
    CountedCall(CallPointer call, std::string_view method, CallCounters& counters)
        : ForwardingCall(std::move(call)), method_(method), counters_(&counters) {}

    bool progress(json::object parameters) override {
        // A technician's preview says nothing about how people fare at the reader.
        if (method_ != "Preview") {
            counters_->count_hint(parameters, last_hint_);
        }
        return ForwardingCall::progress(std::move(parameters));
    }

    void answer(const varlink::Reply& reply) override {
        counters_->count_call(method_, outcome_in(reply), std::chrono::steady_clock::now() - start_);
        counters_->count_result(method_, reply.parameters);
        ForwardingCall::answer(reply);
    }

private:
    std::string_view method_;
    CallCounters* counters_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::string last_hint_;
};

}  // namespace

CallPointer counted(const CallPointer& call, std::string_view method, CallCounters& counters) {
    return std::make_shared<CountedCall>(call, method, counters);
}

}  // namespace handspan::daemon
