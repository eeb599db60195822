#include "daemon/methods/audited_call.h"

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "proto/varlink/interface.h"

namespace handspan::daemon {
namespace {

AuditEntry entry_for(const Call& call, std::string_view method) {
    const std::string subject = proto::text_at(call.request().parameters, "subject");
    return {.time = now(),
            .uid = call.peer().uid,
            .pid = call.peer().pid,
            .method = std::string(method),
            .subject = varlink::is_subject_id(subject) ? subject : "",
            .outcome = "unfinished"};
}

/// The outcome never includes a score, because a score is derived from biometric data.
std::string outcome_in(const varlink::Reply& reply) {
    if (!reply.error.empty()) {
        return varlink::short_name(reply.error);
    }
    if (const json::value* match = reply.parameters.if_contains("match")) {
        return *match == true ? "match" : "no_match";
    }
    if (const json::value* undeleted = reply.parameters.if_contains("undeleted");
        undeleted != nullptr && *undeleted != 0) {
        return "undeleted";
    }
    return "done";
}

class AuditedCall : public Call {
public:
    AuditedCall(CallPointer call, std::string_view method, StoreWorker& store)
        : call_(std::move(call)),
          store_(&store),
          entry_(std::make_shared<AuditEntry>(entry_for(*call_, method))) {
        // A restore may renumber the trail before the call ends.
        store.write_audit([entry = entry_, &store](AuditTrail& trail) {
            entry->number = trail.add(*entry) - store.audit_shift();
        });
    }

    [[nodiscard]] const varlink::Request& request() const override { return call_->request(); }
    [[nodiscard]] const Peer& peer() const override { return call_->peer(); }
    bool progress(json::object parameters) override { return call_->progress(std::move(parameters)); }
    [[nodiscard]] bool event(json::object parameters) override { return call_->event(std::move(parameters)); }
    [[nodiscard]] bool client_is_gone() const override { return call_->client_is_gone(); }
    void on_hang_up(std::function<void()> handler) override { call_->on_hang_up(std::move(handler)); }

    void answer(const varlink::Reply& reply) override {
        store_->write_audit([entry = entry_, store = store_, is_error = !reply.error.empty(),
                             outcome = outcome_in(reply),
                             identified = proto::text_at(reply.parameters, "subject")](AuditTrail& trail) {
            entry->number += store->audit_shift();
            entry->outcome = outcome;
            entry->subject = entry->subject.empty() ? identified : entry->subject;
            trail.complete(*entry, is_error);
        });
        // When many audit writes are queued, the reply waits for them. Otherwise clients could make the queue
        // grow without limit.
        store_->after_audit_backlog([call = call_, reply] { call->answer(reply); });
    }

private:
    CallPointer call_;
    StoreWorker* store_;
    std::shared_ptr<AuditEntry> entry_;  ///< Only the store thread uses it.
};

}  // namespace

CallPointer audited(const CallPointer& call, std::string_view method, StoreWorker& store) {
    return std::make_shared<AuditedCall>(call, method, store);
}

}  // namespace handspan::daemon
