#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "imaging/records/views.h"

namespace handspan::cli {

struct ManifestRow {
    std::string name;  ///< The file's name as written in the manifest.
    std::filesystem::path file;
    std::string subject;  ///< Empty if unknown.
    std::optional<proto::Hand> hand;
    imaging::ReaderOptions reader;
    bool expects_refusal = false;
};

/// Reads a CSV list of labelled samples, in any common spreadsheet dialect. `reader` supplies the values for
/// empty cells. Throws FileError, naming the line of the first mistake.
std::vector<ManifestRow> read_manifest(const std::filesystem::path& file,
                                       const imaging::ReaderOptions& reader);

}  // namespace handspan::cli
