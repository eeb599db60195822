#include "proto/cbeff/ber.h"
#include "proto/cbeff/tlv.h"

#include <algorithm>

#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

void check_cbeff(ByteSpan input) {
    proto::Violations violations;
    const std::vector<proto::CbeffBlock> blocks = proto::read_cbeff_tlv(input, violations);
    for (const proto::Violation& violation : violations) {
        require(violation.offset <= input.size(), "a violation lies in the wrapper");
    }
    for (const proto::CbeffBlock& block : blocks) {
        require(block.data_offset + block.data.size() <= input.size() &&
                    std::ranges::equal(block.data, input.subspan(block.data_offset, block.data.size())),
                "a block lies where it says");
    }
    if (!proto::is_cbeff_tlv(input) || !violations.empty() || blocks.size() > proto::max_cbeff_blocks) {
        return;
    }
    const auto again = proto::read_cbeff_tlv(proto::write_cbeff_tlv(blocks), violations);
    const auto same = [](const proto::CbeffBlock& a, const proto::CbeffBlock& b) {
        return a.header == b.header && a.data == b.data;
    };
    require(violations.empty() && std::ranges::equal(blocks, again, same),
            "a conforming wrapper is written and read back the same");
}

std::vector<Bytes> cbeff_seeds() {
    using namespace std::chrono_literals;
    const proto::CbeffHeader least = {.format = {0x0101, 0x0018}};
    const proto::CbeffHeader full = {.biometric_type = 0x040000,
                                     .subtype = 2,
                                     .created = std::chrono::sys_days(9999y / 12 / 31) + 86399s,
                                     .creator = "Kiosk é手🖐",
                                     .validity = proto::Validity{0y / 1 / 1, 2040y / 2 / 29},
                                     .product = proto::RegistryId{0xFFF0, 7},
                                     .format = {0x0101, 0x0014}};
    const Bytes group = proto::write_cbeff_tlv({{full, {1, 2, 3}}});
    constexpr int group_and_count_size = 6;
    Bytes data_group;
    proto::append_ber(data_group, 0x63, group);
    return {group, data_group, Bytes(group.begin() + group_and_count_size, group.end()),
            proto::write_cbeff_tlv({{least, Bytes(300, 5)}, {full, {}}}),
            proto::write_cbeff_tlv(std::vector<proto::CbeffBlock>(proto::max_cbeff_blocks, {least}))};
}

}  // namespace

Target cbeff_target() {
    return {check_cbeff, cbeff_seeds};
}

}  // namespace handspan::fuzz
