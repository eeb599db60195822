#include "daemon/subjects/enroller.h"

#include <algorithm>
#include <utility>

#include "daemon/recognition/duplicates.h"
#include "daemon/replication/deletions.h"
#include "matching/comparison.h"

namespace handspan::daemon {
namespace {

[[noreturn]] void refuse_replacement(const std::string& id, const std::string& cause) {
    throw refusal("DifferentHand", id, cause + " Nothing was changed. If that is meant, say so.");
}

[[noreturn]] void refuse_revival(const std::string& id) {
    throw refusal("DeletedSince", id,
                  "{} was deleted here, and the import does not know of that. To bring it back, say so.");
}

/// The record's hand of one side, without its size, because a calibration since may have changed the scale.
matching::MeasuredHands shape_in(const Bytes& record, proto::Hand side) {
    const auto extract = [&record, side](imaging::Fingers left_out) {
        matching::Templates hands = matching::templates_in(record, left_out);
        std::erase_if(hands, [&](const matching::HandTemplate& hand) { return hand.hand() != side; });
        for (matching::HandTemplate& hand : hands) {
            hand.has_size = 0;
        }
        return hands;
    };
    return {extract({}), extract};
}

}  // namespace

Subject Enroller::checked_subject(const Enrolment& enrolment) const {
    const Tables& tables = store_->read();
    Subject old = with_purged_deletions(tables, tables.subjects.find(enrolment.id));
    if (!enrolment.undelete && (old.deleted || enrolment.known_deletions) &&
        is_deleted_since(old, enrolment.known_deletions.value_or(std::set<ChangeId>()))) {
        refuse_revival(old.id);
    }
    enrolment.terms.check(clock_->now());
    if (!enrolment.replace && !old.deleted) {
        throw refusal("SubjectExists", old.id,
                      "{} is already enrolled. Ask to replace it, or choose another id.");
    }
    if (!enrolment.terms.expires && old.terms.have_expired_by(clock_->now())) {
        throw refused_parameter("expires",
                                fmt::format("\"{}\" has expired. To renew it, give a new expiry, or "
                                            "say that it never expires.",
                                            old.id));
    }
    return old;
}

void Enroller::check(const Enrolment& enrolment, std::size_t hand_count) const {
    const Subject old = checked_subject(enrolment);
    if (!enrolment.different_hand && old.hands.size() > hand_count) {
        refuse_replacement(old.id, "{} has both hands enrolled, and would lose one unless you enroll both.");
    }
    if (!enrolment.different_hand && old.skin_pattern_count() > 0 && !settings_->matching.skin_pattern) {
        refuse_replacement(old.id,
                           "{} has a skin pattern, and would lose it, because this reader takes none.");
    }
}

/// Whether the record has each of the subject's hands. A damaged enrolment has none that could be lost.
bool Enroller::are_hands_of(const Subject& old, const Bytes& record) const {
    const Bytes old_record = store_->read().subjects.record_if_intact(old);
    return old_record.empty() || std::ranges::all_of(old.hands, [&](const matching::HandTemplate& hand) {
               const matching::MeasuredHands fresh = shape_in(record, hand.hand());
               return !fresh.hands.empty() &&
                      compare_hands(shape_in(old_record, hand.hand()), fresh, *settings_->matching.model,
                                    {.outline_only = !fresh.hands[0].skin_pattern})
                              .value_or(matching::Comparison())
                              .score >= matching::default_threshold;
           });
}

Enrolled Enroller::enroll(const Enrolment& enrolment) {
    const std::string& id = enrolment.id;
    matching::Templates hands = matching::templates_in(enrolment.record);
    check(enrolment, hands.size());
    Subject subject = checked_subject(enrolment);
    if (!enrolment.different_hand && !are_hands_of(subject, enrolment.record)) {
        refuse_replacement(id, "This is not the hand that is enrolled as {}, which would be lost.");
    }
    // A lone record of an id that has been given to someone else may be the earlier person's.
    if (!enrolment.undelete && !enrolment.known_deletions && subject.version.was_ever_deleted() &&
        !are_hands_of(subject, enrolment.record)) {
        refuse_revival(id);
    }
    const bool searches = settings_->duplicates != config::Duplicates::allow;
    const std::string duplicate = searches ? duplicate_in(*gallery_, enrolment.record, hands, id) : "";
    if (!duplicate.empty() && settings_->duplicates == config::Duplicates::refuse &&
        !enrolment.allow_duplicate) {
        throw refusal("DuplicateHand", duplicate,
                      "This hand is already enrolled as {}. Use that id, or delete it first.");
    }

    // If the old templates failed authentication, the stored terms may have been tampered with.
    const bool starts_anew = subject.hands.empty();
    subject.terms = starts_anew ? Terms() : subject.terms;
    std::vector<Field> fields = enrolment.terms.apply_to(subject.terms);
    fields.push_back(Field::record);
    subject.begin_change(starts_anew ? std::span<const Field>(all_fields) : fields);
    subject.version.make_erasure_final();
    subject.set_record(enrolment.record, std::move(hands));
    subject.enrolled = clock_->now();
    subject.needs_duplicate_check = searches && !enrolment.allow_duplicate;
    store_->write([&](Tables& tables) {
        tables.subjects.save(subject);
        if (!duplicate.empty() && !enrolment.allow_duplicate) {
            tables.subjects.set_duplicate(id, subject.duplicate_of = duplicate);
        }
    });
    return {std::move(subject), duplicate};
}

}  // namespace handspan::daemon
