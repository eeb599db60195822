#pragma once

#include <fmt/format.h>

#include <exception>
#include <utility>

#include "daemon/system/log.h"

namespace handspan::daemon {

/// Logs the first of a run of failures, so that a full disk does not also fill the log.
class FailureLog {
public:
    /// `action` follows "cannot" in the message.
    explicit FailureLog(const char* action) : action_(action) {}

    /// Runs `job`, and catches what it throws.
    void attempt(const auto& job) {
        try {
            job();
            is_failing_ = false;
        } catch (const std::exception& error) {
            if (!std::exchange(is_failing_, true)) {
                log(LogLevel::error, fmt::format("cannot {}: {}", action_, error.what()));
            }
        }
    }

private:
    const char* action_;
    bool is_failing_ = false;
};

}  // namespace handspan::daemon
