#pragma once

#include <CLI/CLI.hpp>

#include "imaging/records/views.h"

// Flags that both programs take.
namespace handspan::config {

/// CLI::Range lets "nan" through.
inline CLI::Validator number_between(double least, double most) {
    const std::string range = CLI::detail::to_string(least) + " to " + CLI::detail::to_string(most);
    return {[=](const std::string& text) {
                double number = 0;
                const bool fits =
                    CLI::detail::lexical_cast(text, number) && number >= least && number <= most;
                return fits ? "" : "give a number from " + range + ", not " + text;
            },
            range};
}

/// What is given replaces the values in `reader`.
inline void add_reader_flags(CLI::App& app, imaging::ReaderOptions& reader) {
    using proto::ViewSide;
    app.add_option_function<std::string>(
           "--side",
           [&](const std::string& side) { reader.side = side == "palm" ? ViewSide::palm : ViewSide::back; },
           "The side of the hand that is seen; it decides between left and right (default: back)")
        ->check(CLI::IsMember({"back", "palm"}));
    app.add_option("--ppcm", reader.ppcm, "Pixels per cm on the platen (default: unknown)")
        ->check(number_between(imaging::min_ppcm, imaging::max_ppcm));
}

}  // namespace handspan::config
