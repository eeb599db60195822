#include "cli/record_output.h"

#include "cli/show/text.h"
#include "drivers/file.h"
#include "proto/text.h"
#include "proto/varlink/client.h"

namespace handspan::cli {

std::string extension_of(const std::filesystem::path& path) {
    return CLI::detail::to_lower(path.extension().string());
}

bool has_record_extension(const std::filesystem::path& path) {
    return extension_of(path) == ".hnd" || extension_of(path) == ".bir";
}

proto::Wrapper prepare_record_output(const std::filesystem::path& path) {
    if (!has_record_extension(path)) {
        throw drivers::FileError(
            path,
            "the extension chooses the wrapper. End the name in .bir for CBEFF or .hnd for a bare record.");
    }
    drivers::check_writable(path);
    return extension_of(path) == ".hnd" ? proto::Wrapper::none : proto::Wrapper::tlv;
}

void add_chain_code_flag(CLI::App& app, int& directions) {
    app.add_option("--fcc", directions, "Directions of the Freeman chain code (default: 8)")
        ->check(CLI::IsMember({8, 4}));
}

proto::Bytes take_record(json::object& reply) {
    std::optional<proto::Bytes> record = proto::from_base64(proto::text_at(reply, "record"));
    if (!record || record->empty()) {
        throw proto::varlink::Unreachable(
            "The reply holds no record. Check that --socket names handspand's.");
    }
    reply.erase("record");
    return std::move(*record);
}

imaging::Templates templates_in_file(proto::ByteSpan bytes, const std::filesystem::path& file,
                                     imaging::Fingers left_out) try {
    return imaging::templates_in(bytes, left_out);
} catch (const imaging::UnusableRecord& error) {
    throw drivers::FileError(file, error.what());
}

std::string source_note(const json::object& reply) {
    const json::value& source = reply.at("source");
    return source == "usb" ? "" : "Not a live capture: the source is " + plain(source) + ".\n";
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
