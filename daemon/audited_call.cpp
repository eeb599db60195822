#include "daemon/audited_call.h"

#include "proto/varlink/interface.h"

namespace handspan::daemon {
namespace {

AuditEntry entry_for(const Call& call, std::string_view method, std::string outcome) {
    const std::string subject = proto::text_at(call.request().parameters, "subject");
    return {.time = now(),
            .uid = call.peer().uid,
            .pid = call.peer().pid,
            .method = std::string(method),
            .subject = varlink::is_subject_id(subject) ? subject : "",
            .outcome = std::move(outcome)};
}

/// Never a score: that is derived from a hand.
std::string outcome_in(const varlink::Reply& reply) {
    if (!reply.error.empty()) {
        return reply.error.substr(reply.error.rfind('.') + 1);
    }
    if (const json::value* match = reply.parameters.if_contains("match")) {
        return *match == true ? "match" : "no_match";
    }
    return "done";
}

class AuditedCall : public Call {
public:
    AuditedCall(CallPointer call, std::string_view method, Clerk& clerk)
        : call_(std::move(call)),
          clerk_(&clerk),
          entry_(std::make_shared<AuditEntry>(entry_for(*call_, method, "unfinished"))) {
        clerk.note([entry = entry_](AuditTrail& trail) { entry->number = trail.add(*entry); });
    }

    [[nodiscard]] const varlink::Request& request() const override { return call_->request(); }
    [[nodiscard]] const Peer& peer() const override { return call_->peer(); }
    void progress(json::object parameters) override { call_->progress(std::move(parameters)); }
    [[nodiscard]] bool client_is_gone() const override { return call_->client_is_gone(); }
    void on_hang_up(std::function<void()> handler) override { call_->on_hang_up(std::move(handler)); }

    void answer(const varlink::Reply& reply) override {
        clerk_->note([entry = entry_, outcome = outcome_in(reply),
                      identified = proto::text_at(reply.parameters, "subject")](AuditTrail& trail) {
            entry->outcome = outcome;
            entry->subject = entry->subject.empty() ? identified : entry->subject;
            trail.complete(*entry);
        });
        call_->answer(reply);
    }

private:
    CallPointer call_;
    Clerk* clerk_;
    std::shared_ptr<AuditEntry> entry_;  ///< Belongs to the clerk's thread.
};

}  // namespace

CallPointer audited(const CallPointer& call, std::string_view method, Clerk& clerk) {
    return std::make_shared<AuditedCall>(call, method, clerk);
}

void audit_refusal(const Call& call, std::string_view method, Clerk& clerk) {
    clerk.note([entry = entry_for(call, method, "PermissionDenied")](AuditTrail& trail) {
        trail.add_refusal(entry);
    });
}

}  // namespace handspan::daemon
