#include "clients/cli/evaluation/labeller.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace handspan::cli {
namespace {

template <class Numbers>
std::uint32_t number_in(Numbers& numbers, const typename Numbers::key_type& key) {
    return numbers.try_emplace(key, static_cast<std::uint32_t>(numbers.size())).first->second;
}

}  // namespace

matching::Labels Labeller::labels_of(const ManifestRow& row, std::size_t set, proto::Hand seen) {
    const std::uint32_t hand = number_in(hands_, {set, row.subject, row.hand});
    if (std::max<std::size_t>(hand, set) > std::numeric_limits<std::uint16_t>::max()) {
        throw std::invalid_argument("The manifests list more than 65,536 hands. Give fewer.");
    }
    const std::uint32_t sitting = number_in(sittings_, {hand, row.sitting});
    return {
        .set = static_cast<std::uint16_t>(set),
        .person =
            static_cast<std::uint16_t>(number_in(people_, row.person.empty() ? row.subject : row.person)),
        .hand = static_cast<std::uint16_t>(hand),
        .side = row.hand.value_or(seen),
        .sitting = sitting,
        .placement = number_in(placements_, {sitting, row.placement, row.placement.empty() ? row.line : 0})};
}

}  // namespace handspan::cli
