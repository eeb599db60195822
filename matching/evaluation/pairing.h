#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "matching/labels.h"
#include "matching/measured_record.h"

namespace handspan::matching {

struct LabelledSample {
    std::string name;
    Labels labels;
    MeasuredRecord record;
    std::optional<int> quality;  ///< The lowest that the record's views state.
};

using Samples = std::vector<const LabelledSample*>;

Samples samples_of(std::span<const LabelledSample> set);

/// Visits each two samples that pair_kind() calls a pair, the earlier one first.
void for_each_pair(std::span<const LabelledSample* const> samples,
                   const std::function<void(const LabelledSample&, const LabelledSample&, PairKind)>& visit);

/// As many as the service asks for by default.
constexpr std::size_t enrolment_placements = 3;

struct EnrolmentTrial {
    Samples placements;
    Samples probes;  ///< The hand's later placements, and then the placements of impostors.
};

/// One trial for each hand that has a placement after its first three. A hand's placements are ordered by
/// sitting and then by row, and each is represented by its first sample. Where some later placements are from
/// a sitting that the enrolment has no part in, only those are the hand's probes.
std::vector<EnrolmentTrial> enrolment_trials(std::span<const LabelledSample> set);

/// The tenth of the samples with the lowest quality, rounded down. Samples that state no quality do not
/// count.
Samples lowest_quality_tenth(std::span<const LabelledSample> set);

}  // namespace handspan::matching
