#include "clients/cli/evaluation/scoring.h"

#include <utility>

#include "matching/record_templates.h"

namespace handspan::cli {
namespace {

matching::Templates combined_hands(std::span<const MeasuredRecord* const> records,
                                   imaging::Fingers left_out) {
    if (records.size() == 1) {
        return records[0]->without(left_out);
    }
    std::map<proto::Hand, matching::Templates> placements;
    for (const MeasuredRecord* record : records) {
        for (const matching::HandTemplate& hand : record->without(left_out)) {
            placements[hand.hand()].push_back(hand);
        }
    }
    matching::Templates hands;
    for (const auto& [side, templates] : placements) {
        hands.push_back(matching::combined(templates));
    }
    return hands;
}

}  // namespace

MeasuredRecord::MeasuredRecord(Bytes file) : file_(std::move(file)), hands_(matching::templates_in(file_)) {}

void MeasuredRecord::ignore_skin_patterns() {
    for (matching::HandTemplate& hand : hands_) {
        hand.skin_pattern = nullptr;
    }
    extracted_.clear();
}

std::vector<proto::View> MeasuredRecord::views() const {
    return matching::views_in(file_);
}

const matching::Templates& MeasuredRecord::without(imaging::Fingers left_out) const {
    if (left_out.none()) {
        return hands_;
    }
    const auto [entry, is_new] = extracted_.try_emplace(left_out.to_ulong());
    try {
        if (is_new) {
            entry->second = matching::templates_in(file_, left_out);
            for (matching::HandTemplate& hand : entry->second) {
                hand.skin_pattern = hands_[0].skin_pattern ? hand.skin_pattern : nullptr;
            }
        }
    } catch (const matching::UnusableRecord&) {
        entry->second.clear();
    }
    return entry->second;
}

std::optional<matching::Comparison> compare_records(std::span<const MeasuredRecord* const> enrolment,
                                                    const MeasuredRecord& probe,
                                                    const matching::Model& model) {
    imaging::Fingers left_out = unmeasured_in(probe.hands());
    for (const MeasuredRecord* record : enrolment) {
        left_out |= unmeasured_in(record->hands());
    }
    const matching::Templates enrolled = combined_hands(enrolment, left_out);
    const matching::Templates& presented = probe.without(left_out);
    if (enrolled.empty() || presented.empty()) {
        return std::nullopt;
    }
    return compare(enrolled, presented, model);
}

}  // namespace handspan::cli
