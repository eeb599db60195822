#include "daemon/reader/placements.h"

namespace handspan::daemon {

void Placements::add(matching::Sample sample) {
    const auto agrees = [&](std::size_t earlier) {
        const matching::Comparison comparison = compare(samples_[earlier].measures, sample.measures);
        return comparison.same_side && comparison.score >= least_score_;
    };
    for (Choice choice : std::vector(choices_)) {
        if (std::ranges::all_of(choice, agrees)) {
            choice.push_back(samples_.size());
            best_ = choice.size() > best_.size() ? choice : best_;
            choices_.push_back(std::move(choice));
        }
    }
    samples_.push_back(std::move(sample));
}

std::vector<matching::Sample> Placements::samples() const {
    std::vector<matching::Sample> chosen(best_.size());
    std::ranges::transform(best_, chosen.begin(), [&](std::size_t i) { return samples_[i]; });
    return chosen;
}

}  // namespace handspan::daemon
