#pragma once

#include <string>
#include <utility>

#include "base/bytes.h"
#include "proto/violation.h"

namespace handspan::proto {

/// A range of a record's bytes with its offset in the file, so that violations are reported at file offsets.
class Section {
public:
    Section(ByteSpan bytes, std::size_t base, Violations& violations)
        : bytes_(bytes), base_(base), violations_(&violations) {}

    [[nodiscard]] ByteSpan bytes() const { return bytes_; }
    [[nodiscard]] std::size_t size() const { return bytes_.size(); }
    [[nodiscard]] std::size_t number(std::size_t at, std::size_t size) const {
        return big_endian(bytes_.subspan(at, size));
    }
    [[nodiscard]] Section part(std::size_t at, std::size_t size) const {
        return {bytes_.subspan(at, size), base_ + at, *violations_};
    }
    void report(const char* clause, std::size_t at, std::string message) const {
        violations_->push_back({clause, base_ + at, std::move(message)});
    }

private:
    ByteSpan bytes_;
    std::size_t base_;
    Violations* violations_;
};

}  // namespace handspan::proto
