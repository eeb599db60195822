#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "imaging/shape/fingers.h"
#include "matching/hand_template.h"
#include "matching/model.h"
#include "matching/score.h"
#include "proto/record/hand_record.h"

namespace handspan::matching {

/// A record that the matcher can use, with its templates.
class MeasuredRecord {
public:
    /// Throws UnusableRecord.
    explicit MeasuredRecord(Bytes file);

    /// From here on, the templates have no skin pattern.
    void ignore_skin_patterns();

    [[nodiscard]] const Templates& hands() const { return hands_; }
    [[nodiscard]] std::vector<proto::View> views() const;
    /// The templates with these fingers left out as well; empty if they cannot be extracted.
    [[nodiscard]] const Templates& without(imaging::Fingers left_out) const;

private:
    Bytes file_;
    Templates hands_;
    /// By finger set. Extracting a template costs far more than comparing two.
    mutable std::map<unsigned long, Templates> extracted_;
};

/// Compares a probe with one record, or with an enrolment that combines several. A finger that is missing
/// from any of them is left out of all. Empty if fewer than two fingers can then be measured.
std::optional<Comparison> compare_records(std::span<const MeasuredRecord* const> enrolment,
                                          const MeasuredRecord& probe, const Model& model);

}  // namespace handspan::matching
