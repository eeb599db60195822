#pragma once

#include "matching/model_file.h"
#include "matching/record_templates.h"
#include "matching/score.h"
#include "tests/support/records.h"

namespace handspan::matching {

inline HandTemplate measured(const proto::View& view) {
    return templates_in(write_record_file({{view}}, proto::Wrapper::none)).at(0);
}

inline HandTemplate simulated(std::uint32_t seed, std::uint32_t placement = 1) {
    return measured(tests::simulated_view(seed, placement));
}

inline double score_of(const HandTemplate& a, const HandTemplate& b) {
    return compare(a, b, *built_in_model()).score;
}

inline double score_of(const Templates& a, const Templates& b) {
    return compare(a, b, *built_in_model()).score;
}

}  // namespace handspan::matching
