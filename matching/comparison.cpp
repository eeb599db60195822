#include "matching/comparison.h"

#include <algorithm>

namespace handspan::matching {
namespace {

Templates templates_without(const MeasuredHands& measured, imaging::Fingers left_out) try {
    // The thumb is not matched, so a template is the same with it and without.
    const bool are_left_out = std::ranges::all_of(measured.hands, [&](const HandTemplate& hand) {
        return (left_out & imaging::long_fingers & ~hand.unmeasured()).none();
    });
    return are_left_out ? measured.hands : measured.extract(left_out);
} catch (const UnusableRecord&) {
    return {};
}

}  // namespace

MeasuredHands measured_hands_of(const Sample& sample) {
    return {{sample.measures}, [&sample](imaging::Fingers left_out) {
                const std::optional<HandTemplate> hand = sample.without(left_out);
                return hand ? Templates{*hand} : Templates();
            }};
}

std::optional<Comparison> compare_hands(const MeasuredHands& enrolment, const MeasuredHands& probe,
                                        const Model& model, const ScoreOptions& options) {
    const imaging::Fingers left_out = unmeasured_in(enrolment.hands) | unmeasured_in(probe.hands);
    const Templates enrolled = templates_without(enrolment, left_out);
    const Templates presented = templates_without(probe, left_out);
    if (enrolled.empty() || presented.empty()) {
        return std::nullopt;
    }
    return compare(enrolled, presented, model, options);
}

}  // namespace handspan::matching
