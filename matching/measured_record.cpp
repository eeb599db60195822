#include "matching/measured_record.h"

#include <utility>

#include "matching/record_templates.h"

namespace handspan::matching {
namespace {

Templates combined_hands(std::span<const MeasuredRecord* const> records, imaging::Fingers left_out) {
    if (records.size() == 1) {
        return records[0]->without(left_out);
    }
    std::map<proto::Hand, Templates> placements;
    for (const MeasuredRecord* record : records) {
        for (const HandTemplate& hand : record->without(left_out)) {
            placements[hand.hand()].push_back(hand);
        }
    }
    Templates hands;
    for (const auto& [side, templates] : placements) {
        hands.push_back(combined(templates));
    }
    return hands;
}

}  // namespace

MeasuredRecord::MeasuredRecord(Bytes file) : file_(std::move(file)), hands_(templates_in(file_)) {}

void MeasuredRecord::ignore_skin_patterns() {
    for (HandTemplate& hand : hands_) {
        hand.skin_pattern = nullptr;
    }
    extracted_.clear();
}

std::vector<proto::View> MeasuredRecord::views() const {
    return views_in(file_);
}

const Templates& MeasuredRecord::without(imaging::Fingers left_out) const {
    if (left_out.none()) {
        return hands_;
    }
    const auto [entry, is_new] = extracted_.try_emplace(left_out.to_ulong());
    try {
        if (is_new) {
            entry->second = templates_in(file_, left_out);
            for (HandTemplate& hand : entry->second) {
                hand.skin_pattern = hands_[0].skin_pattern ? hand.skin_pattern : nullptr;
            }
        }
    } catch (const UnusableRecord&) {
        entry->second.clear();
    }
    return entry->second;
}

std::optional<Comparison> compare_records(std::span<const MeasuredRecord* const> enrolment,
                                          const MeasuredRecord& probe, const Model& model) {
    imaging::Fingers left_out = unmeasured_in(probe.hands());
    for (const MeasuredRecord* record : enrolment) {
        left_out |= unmeasured_in(record->hands());
    }
    const Templates enrolled = combined_hands(enrolment, left_out);
    const Templates& presented = probe.without(left_out);
    if (enrolled.empty() || presented.empty()) {
        return std::nullopt;
    }
    return compare(enrolled, presented, model);
}

}  // namespace handspan::matching
