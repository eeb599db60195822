// An input is the three widths, and then ISO/IEC 19794-8 line data.
#include <algorithm>

#include "proto/skeleton/skeleton_line.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

void check_skeleton(ByteSpan input) {
    const proto::SkeletonWidths widths = {4 + take_byte(input) % 13, 1 + take_byte(input) % 24,
                                          2 + take_byte(input) % 15};
    input = input.first(std::min(input.size(), proto::max_skeleton_data_size));
    const proto::SkeletonData data = read_skeleton_lines(input, widths);
    const Bytes written = proto::write_skeleton_lines(data.lines, widths);
    require(data.violations.empty() == std::ranges::equal(written, input),
            "data conforms exactly if it is written back the same");
    require(read_skeleton_lines(written, widths).lines == data.lines,
            "lines are written and read back the same");
}

std::vector<Bytes> skeleton_seeds() {
    using enum proto::MinutiaType;
    const proto::SkeletonLine line = {{{{ridge_ending, 1, 2, 3}, {1, proto::resolution_switch, -1}},
                                       {{virtual_continuation, 4, 5, 6}, {0}}},
                                      proto::Minutia{ridge_bifurcation, 7, 8, 9}};
    Bytes seed = {2, 7, 2};
    append(seed, proto::write_skeleton_lines({line, {line.segments, {}, 2}}, {6, 8, 4}));
    return {seed};
}

}  // namespace

Target skeleton_target() {
    return {check_skeleton, skeleton_seeds};
}

}  // namespace handspan::fuzz
