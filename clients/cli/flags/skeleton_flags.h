#pragma once

#include <CLI/CLI.hpp>

#include "proto/skeleton/skeleton_line.h"

namespace handspan::cli {

/// Adds the three widths of ISO/IEC 19794-8 line data, which are given together. `purpose` begins the help of
/// the first, which is returned.
inline CLI::Option* add_skeleton_flags(CLI::App& app, proto::SkeletonWidths& widths,
                                       const std::string& purpose) {
    using Widths = proto::SkeletonWidths;
    const auto add = [&](const char* name, int& width, const std::string& help, int least, int most) {
        return app.add_option(name, width, help)->check(CLI::Range(least, most));
    };
    CLI::Option* direction =
        add("--direction-bits", widths.direction, purpose + ", with this many bits for a minutia's direction",
            Widths::min_direction, Widths::max_direction);
    for (CLI::Option* other : {add("--coordinate-bits", widths.coordinate, "The same for its x and its y",
                                   Widths::min_coordinate, Widths::max_coordinate),
                               add("--change-bits", widths.change, "The same for a change of direction",
                                   Widths::min_change, Widths::max_change)}) {
        direction->needs(other->needs(direction));
    }
    return direction;
}

}  // namespace handspan::cli
