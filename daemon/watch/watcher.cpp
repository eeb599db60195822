#include "daemon/watch/watcher.h"

#include <utility>

namespace handspan::daemon {

Watcher::Watcher(CallPointer call, Options options) : call_(std::move(call)), options_(options) {
    send(WatchEvent::Kind::waiting);
}

void Watcher::tell(const WatchEvent& event) {
    using enum WatchEvent::Kind;
    bool is_news = false;
    switch (event.kind) {
        case hint:
            if (knows_hand_) {
                tell_hint(event);
            }
            return;
        case waiting:
        case paused:
            is_news = std::exchange(pause_, event.fields) != event.fields;
            break;
        case arrived:
        case left:
            is_news = std::exchange(knows_hand_, event.kind == arrived) != (event.kind == arrived);
            break;
        case result:
            is_news = takes_result();
            break;
    }
    if (is_news || event.kind == left) {
        hint_.clear();
    }
    if (is_news) {
        send(event.kind, event.fields);
    }
}

/// A client that reads slowly loses outlines, but no change of the hint.
void Watcher::tell_hint(const WatchEvent& event) {
    const bool is_sent = !is_behind_ && options_.outline && event.fields_with_outline &&
                         call_->progress(watch_reply(event.kind, *event.fields_with_outline));
    if (std::exchange(hint_, event.fields) != event.fields && !is_sent) {
        send(event.kind, event.fields);
    }
}

void Watcher::send(WatchEvent::Kind kind, const json::object& fields) {
    is_behind_ = is_behind_ || !call_->event(watch_reply(kind, fields));
}

}  // namespace handspan::daemon
