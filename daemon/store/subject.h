#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "daemon/store/blob_table.h"
#include "daemon/system/clock.h"
#include "matching/record_templates.h"
#include "proto/fleet/subject_version.h"

namespace handspan::daemon {

/// A subject's consecutive failed verifications, and the time of the last one.
struct Failures {
    std::int64_t count = 0;
    Time last;
    bool operator==(const Failures&) const = default;
};

/// What an operator sets for a subject, besides its record.
struct Terms {
    std::optional<double> threshold;
    /// Names the consent that the person gave, in the operator's own files. Empty if there is none.
    std::string consent;
    std::optional<Time> expires;
    bool operator==(const Terms&) const = default;
};

/// A change to a subject's terms. A member that is not set leaves its term as it is.
struct TermsChange {
    static constexpr Time never{};

    std::optional<double> threshold;
    std::optional<std::string> consent;  ///< Empty text removes the reference.
    std::optional<Time> expires;

    void apply_to(Terms& terms) const {
        terms.threshold = threshold ? threshold : terms.threshold;
        terms.consent = consent.value_or(terms.consent);
        if (expires) {
            terms.expires = expires == never ? std::nullopt : expires;
        }
    }
};

struct Subject {
    std::string id;
    /// Rises with each enrolment, adjustment and deletion that this store sees.
    std::int64_t revision = 0;
    bool deleted = false;
    Time changed;
    Terms terms;
    Failures failures;
    /// When this store got the record, or was migrated from a schema that did not say.
    Time enrolled;
    /// The latest match, on this kiosk or another of its fleet.
    std::optional<Time> last_used;

    proto::SubjectVersion version;
    /// Whether the fleet's database is not yet known to have this version. Without a fleet it stays set.
    bool unsent = false;

    BlobTable::Slot record_slot = BlobTable::none;
    BlobTable::Slot templates_slot = BlobTable::none;
    BlobTable::Slot history_slot = BlobTable::none;
    /// One template for each enrolled hand. Empty if the subject is deleted or its enrolment is damaged.
    matching::Templates hands;

    [[nodiscard]] std::size_t skin_pattern_count() const {
        return std::ranges::count_if(
            hands, [](const matching::HandTemplate& hand) { return hand.skin_pattern != nullptr; });
    }

    /// Whether a hand was enrolled without a known resolution, so that its size cannot be compared.
    [[nodiscard]] bool is_shape_only() const {
        return std::ranges::any_of(hands,
                                   [](const matching::HandTemplate& hand) { return hand.has_size == 0; });
    }
};

}  // namespace handspan::daemon
