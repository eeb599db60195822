#pragma once

#include <filesystem>

#include "imaging/records/views.h"

namespace handspan::cli {

struct ManifestRow {
    std::string name;  ///< As the manifest has it.
    std::filesystem::path file;
    std::string subject;  ///< Empty if unknown.
    std::optional<proto::Hand> hand;
    imaging::ReaderOptions reader;
    bool expects_refusal = false;
};

/// Reads a list of labelled samples, however a spreadsheet saved it. `reader` fills what a row leaves empty.
/// Throws FileError, with the line of the first mistake.
std::vector<ManifestRow> read_manifest(const std::filesystem::path& file,
                                       const imaging::ReaderOptions& reader);

}  // namespace handspan::cli
