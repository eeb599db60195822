#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "clients/library/handspan.h"
#include "matching/measured_record.h"
#include "proto/record/hand_record.h"

struct handspan_record {
    /// Fails with HANDSPAN_ERROR_NOT_A_RECORD.
    explicit handspan_record(handspan::ByteSpan file);

    /// Extracts the templates at the first call. Throws matching::UnusableRecord.
    [[nodiscard]] const handspan::matching::MeasuredRecord& measured() const;

    struct View {
        handspan::proto::View fields;  ///< Without its silhouette.
        std::vector<std::int32_t> points;
    };

    handspan::Bytes bytes;
    std::vector<std::string> violations;
    std::vector<View> views;

private:
    mutable std::mutex mutex_;
    mutable std::optional<handspan::matching::MeasuredRecord> measured_;
};
