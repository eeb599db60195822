#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace handspan::proto {

/// One way in which a record breaks its standard.
struct Violation {
    std::string clause;  ///< A clause number in the block's standard, or "CBEFF" for the wrapper.
    std::size_t offset;  ///< In bytes from the start of the file.
    std::string message;
};

using Violations = std::vector<Violation>;

}  // namespace handspan::proto
