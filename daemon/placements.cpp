#include "daemon/placements.h"

namespace handspan::daemon {

void Placements::add(proto::View view, const imaging::HandTemplate& measures) {
    const auto agrees = [&](std::size_t earlier) {
        const imaging::Comparison comparison = compare(measures_[earlier], measures);
        return comparison.same_side && comparison.score >= least_score_;
    };
    for (Choice choice : std::vector(choices_)) {
        if (std::ranges::all_of(choice, agrees)) {
            choice.push_back(views_.size());
            best_ = choice.size() > best_.size() ? choice : best_;
            choices_.push_back(std::move(choice));
        }
    }
    views_.push_back(std::move(view));
    measures_.push_back(measures);
}

std::vector<proto::View> Placements::views() const {
    std::vector<proto::View> chosen(best_.size());
    std::ranges::transform(best_, chosen.begin(), [&](std::size_t i) { return views_[i]; });
    return chosen;
}

}  // namespace handspan::daemon
