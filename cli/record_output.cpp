#include "cli/record_output.h"

#include "cli/show/text.h"
#include "drivers/file.h"

namespace handspan::cli {

std::string extension_of(const std::filesystem::path& path) {
    return CLI::detail::to_lower(path.extension().string());
}

proto::Wrapper prepare_record_output(const std::filesystem::path& path) {
    const std::string extension = extension_of(path);
    if (extension != ".hnd" && extension != ".bir") {
        throw drivers::FileError(
            path,
            "the extension chooses the wrapper. End the name in .bir for CBEFF or .hnd for a bare record.");
    }
    drivers::check_writable(path);
    return extension == ".hnd" ? proto::Wrapper::none : proto::Wrapper::tlv;
}

void add_chain_code_flag(CLI::App& app, int& directions) {
    app.add_option("--fcc", directions, "Directions of the Freeman chain code (default: 8)")
        ->check(CLI::IsMember({8, 4}));
}

std::string summary_of(const json::object& report) {
    std::string measures;
    for (const auto& measure : report.at("measures").as_object()) {
        measures += (measures.empty() ? "" : ", ") + plain(measure.key()) + " " + plain(measure.value());
    }
    return plain(report.at("output")) + ": " + plain(report.at("hand")) + " hand, quality " +
           plain(report.at("quality")) + "\n  " + measures + "\n";
}

}  // namespace handspan::cli
