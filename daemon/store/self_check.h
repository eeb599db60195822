#pragma once

#include <cstddef>
#include <optional>

#include "config/settings.h"
#include "matching/gallery.h"
#include "matching/impostor_test.h"

namespace handspan::daemon {

/// Keeps an impostor test of the enrolled hands up to date, at a cost that does not grow with their number.
class SelfCheck {
public:
    void note_changed_subject() { ++changes_; }
    /// For when the settings or the whole gallery have changed.
    void reset() { tested_size_.reset(); }

    /// Tests again once a tenth of the gallery has changed. Empty while there are too few hands.
    const std::optional<matching::ImpostorTest>& result(const matching::Gallery& gallery,
                                                        const config::Matching& settings);

private:
    std::optional<matching::ImpostorTest> result_;
    std::optional<std::size_t> tested_size_;
    std::size_t changes_ = 0;
};

}  // namespace handspan::daemon
