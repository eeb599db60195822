#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <string>

#include "imaging/records/views.h"

// Flags that handspan and handspand share.
namespace handspan::config {

/// Like CLI::Range, but also rejects "nan".
inline CLI::Validator number_between(double least, double most) {
    const std::string range = fmt::format("{:g} to {:g}", least, most);
    return {[=](const std::string& text) {
                double number = 0;
                const bool fits =
                    CLI::detail::lexical_cast(text, number) && number >= least && number <= most;
                return fits ? "" : fmt::format("give a number from {}, not {}", range, text);
            },
            range};
}

/// Adds --side and --ppcm. A flag that is given overrides the value in `reader`.
inline void add_reader_flags(CLI::App& app, imaging::ReaderOptions& reader) {
    using proto::ViewSide;
    app.add_option_function<std::string>(
           "--side",
           [&](const std::string& side) { reader.side = side == "palm" ? ViewSide::palm : ViewSide::back; },
           "The side of the hand that is seen; it decides between left and right (default: encode tells it "
           "from the skin, and the service takes what it has learnt, or else back)")
        ->check(CLI::IsMember({"back", "palm"}));
    app.add_option("--ppcm", reader.ppcm, "Pixels per cm on the platen (default: unknown)")
        ->check(number_between(imaging::min_ppcm, imaging::max_ppcm));
}

}  // namespace handspan::config
