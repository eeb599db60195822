#include "proto/vascular/vascular_record.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

void check_vascular(ByteSpan input) {
    proto::Violations violations;
    const proto::VascularRecord record = proto::read_vascular_record(input, violations);
    for (const proto::Violation& violation : violations) {
        require(violation.offset <= input.size(), "a violation lies in the record");
    }
    if (violations.empty()) {
        require(write_vascular_record(record).size() == input.size(), "a conforming record can be written");
        std::vector<std::string> lost;
        require(!write_vascular_record(in_edition(record, proto::Edition::of_2007, lost)).empty(),
                "it can be written in the older edition");
    }
}

std::vector<Bytes> vascular_seeds() {
    proto::VascularImage raw = {.data = Bytes(24, 1),
                                .time = {2031, 2, 28, 23, 59, 59, 999},
                                .device_vendor = 1,
                                .device_type = 2,
                                .qualities = {{50, 1, 1}, {255, 1, 2}},
                                .extended = {{1, {2, 3}}, {256, {}}}};
    raw.describe(proto::Edition::of_2011, "raw", 2, 2, 3, 12);
    proto::VascularImage coded = {.data = Bytes(9, 0)};
    coded.describe(proto::Edition::of_2011, "jpeg-2000", 90, 70, 5, 8);
    const proto::VascularRecord record = {.images = {raw, coded}};
    std::vector<std::string> lost;
    return {write_vascular_record(record), proto::write_vascular_record({.images = {coded}}),
            write_vascular_record(in_edition(record, proto::Edition::of_2007, lost))};
}

}  // namespace

Target vascular_target() {
    return {check_vascular, vascular_seeds};
}

}  // namespace handspan::fuzz
