#include "proto/cbeff/ber.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>
#include <utility>

namespace handspan::proto {
namespace {

constexpr std::size_t max_children = 256;

int bytes_needed(std::size_t value) {
    return (static_cast<int>(std::bit_width(value)) + 7) / 8;
}

std::size_t tag_size(ByteSpan bytes) {
    if ((bytes[0] & 0x1F) != 0x1F) {
        return 1;
    }
    std::size_t size = 2;
    while (size <= bytes.size() && (bytes[size - 1] & 0x80) != 0) {
        ++size;
    }
    return size;
}

}  // namespace

Bytes tag_bytes(std::uint32_t tag) {
    Bytes out;
    append_big_endian(out, tag, std::max(bytes_needed(tag), 1));
    return out;
}

void append_ber(Bytes& out, std::uint32_t tag, ByteSpan value) {
    append(out, tag_bytes(tag));
    if (value.size() < 0x80) {
        append_big_endian(out, value.size(), 1);
    } else {
        append_big_endian(out, 0x80 | bytes_needed(value.size()), 1);
        append_big_endian(out, value.size(), bytes_needed(value.size()));
    }
    append(out, value);
}

std::vector<BerElement> ber_children(const BerElement& parent, Violations& violations) {
    std::vector<BerElement> children;
    for (std::size_t at = 0; at < parent.value.size();) {
        const ByteSpan rest = parent.value.subspan(at);
        const std::size_t offset = parent.offset + at;
        const auto report = [&](std::string message) {
            violations.push_back({"CBEFF", offset, std::move(message)});
        };
        if (children.size() == max_children) {
            report("an element has more than 256 children");
            break;
        }
        const std::size_t length_at = tag_size(rest);
        const bool long_form = length_at < rest.size() && rest[length_at] >= 0x80;
        const std::size_t length_size = long_form ? rest[length_at] & 0x7FU : 0;
        const std::size_t value_at = length_at + 1 + length_size;
        if (value_at > rest.size()) {
            report("an element ends inside its tag or length");
            break;
        }
        if (length_at > 4 || (long_form && (length_size == 0 || length_size > 4))) {
            report("an element's tag or length is indefinite or longer than 4 bytes");
            break;
        }
        std::size_t length =
            long_form ? big_endian(rest.subspan(length_at + 1, length_size)) : rest[length_at];
        if (length > rest.size() - value_at) {
            report(
                fmt::format("an element says {} bytes, but only {} remain", length, rest.size() - value_at));
            length = rest.size() - value_at;
        }
        children.push_back({static_cast<std::uint32_t>(big_endian(rest.first(length_at))),
                            rest.subspan(value_at, length), offset + value_at});
        at += value_at + length;
    }
    return children;
}

const BerElement* find_tag(const std::vector<BerElement>& elements, std::uint32_t wanted) {
    const auto found = std::ranges::find(elements, wanted, &BerElement::tag);
    return found == elements.end() ? nullptr : &*found;
}

}  // namespace handspan::proto
