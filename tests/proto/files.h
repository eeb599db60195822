#pragma once

#include "base/text.h"
#include "proto/record/record_file.h"
#include "tests/proto/shapes.h"

namespace handspan::proto {

inline Bytes from_hex(std::string digits) {
    std::erase(digits, ' ');
    Bytes bytes;
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        bytes.push_back(std::stoi(digits.substr(i, 2), nullptr, 16));
    }
    return bytes;
}

inline RecordFile parsed(ByteSpan file) {
    const std::optional<RecordFile> record = read_record_file(file);
    return record ? *record : throw std::runtime_error("The file is not known as a record.");
}

inline Violations violations_in(ByteSpan file) {
    return parsed(file).violations;
}

inline CbeffHeader header_in(const RecordFile& file, std::size_t block = 0) {
    return file.blocks.at(block).header.value_or(CbeffHeader());
}

/// A left palm of two pixels.
inline VascularRecord tiny_veins() {
    VascularImage image = {.part = BodyPart::palm, .hand = WhichHand::left, .data = {10, 20}};
    image.describe(Edition::of_2011, "raw", 2, 1, 1, 8);
    return {.images = {image}};
}

}  // namespace handspan::proto
