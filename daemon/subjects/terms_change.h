#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "daemon/store/subject/refusals.h"
#include "daemon/store/subject/subject.h"

namespace handspan::daemon {

/// A change to a subject's terms. A member that is not set leaves its term as it is.
struct TermsChange {
    static constexpr Time never{};
    static constexpr double default_threshold = 0;

    std::optional<double> threshold;
    std::optional<std::string> consent;  ///< Empty text removes the reference.
    std::optional<Time> expires;

    /// Throws if it sets an expiry that has passed.
    void check(Time now) const {
        if (expires && *expires != never && *expires <= now) {
            throw refused_parameter(
                "expires",
                fmt::format("The expiry {} has passed, since it is {} now, so nothing was changed. "
                            "Give a later one, or delete the subject.",
                            iso_time(*expires), iso_time(now)));
        }
    }

    /// Returns the fields that it sets.
    std::vector<Field> apply_to(Terms& terms) const {
        std::vector<Field> fields;
        if (threshold) {
            terms.threshold = threshold == default_threshold ? std::nullopt : threshold;
            fields.push_back(Field::threshold);
        }
        if (consent) {
            terms.consent = *consent;
            fields.push_back(Field::consent);
        }
        if (expires) {
            terms.expires = expires == never ? std::nullopt : expires;
            fields.push_back(Field::expires);
        }
        return fields;
    }
};

}  // namespace handspan::daemon
