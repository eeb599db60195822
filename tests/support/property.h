#pragma once

#include <gmock/gmock.h>
#include <rapidcheck.h>

namespace handspan {

/// Runs a RapidCheck property from a fixed seed.
void expect_property(auto property) {
    setenv("RC_PARAMS", "seed=19794 max_success=500", 0);  // NOLINT(concurrency-mt-unsafe): one thread.
    EXPECT_TRUE(rc::check(property));
}

}  // namespace handspan
