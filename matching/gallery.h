#pragma once

#include <deque>
#include <string>

#include "matching/score.h"

namespace handspan::matching {

/// Everyone's templates, for a search.
class Gallery {
public:
    struct Search {
        std::string subject;  ///< The nearest; empty if there is nobody to compare with.
        Comparison best;
        double runner_up_score = 0;
        std::size_t candidates = 0;

        /// Whether the nearest is close enough for a search of this size, and nobody else is near.
        [[nodiscard]] bool is_sure(double threshold) const;
    };

    /// The subject must not be there yet.
    void add(const std::string& subject, const Templates& hands);
    void remove(const std::string& subject);

    /// Hands that were enrolled with a finger that the probe leaves out are no candidates.
    [[nodiscard]] Search search(const Sample& sample, const std::string& except = {}) const;

private:
    /// A search reads only the start of most entries: the subject and the hand's lengths.
    struct Entry {
        std::string subject;
        HandTemplate hand;
    };

    /// It grows without the moment at which a vector holds everything twice.
    std::deque<Entry> entries_;
    /// Each kind of template that was ever added.
    std::bitset<HandTemplate::kinds> kinds_;
};

}  // namespace handspan::matching
