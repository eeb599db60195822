#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace handspan::proto {

struct Violation {
    std::string clause;  ///< Of the block's own standard and edition, or "CBEFF" for the wrapper.
    std::size_t offset;  ///< In bytes from the start of the file.
    std::string message;
};

using Violations = std::vector<Violation>;

}  // namespace handspan::proto
