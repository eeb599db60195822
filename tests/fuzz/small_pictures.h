#pragma once

#include <functional>

namespace handspan::fuzz {

/// Runs `decode`, but abandons it when it allocates a large picture, which would take the time of thousands
/// of inputs. A picture beyond our stated limit is a finding.
void with_small_pictures(const std::function<void()>& decode);

}  // namespace handspan::fuzz
