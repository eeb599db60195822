#pragma once

#include <cstdint>

#include "matching/record_templates.h"
#include "tests/support/records.h"

namespace handspan::tests {

inline matching::Sample sample_of(const proto::View& view) {
    return {matching::templates_in(write_record_file({{view}}, proto::Wrapper::none)).at(0), {view}};
}

inline matching::Sample simulated_sample(std::uint32_t seed, std::uint32_t placement) {
    return sample_of(simulated_view(seed, placement));
}

}  // namespace handspan::tests
