#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// A folder of records, and the index that says whose each is.
namespace handspan::cli {

struct ExportedSubject {
    std::string id;
    std::filesystem::path file;
    std::optional<double> threshold;
};

/// Safe on any file system, and without an extension. The id only lends some letters.
std::string export_file_name(std::size_t number, const std::string& id);

/// Marks a new or empty folder as an export that is not finished. Throws FileError.
void begin_export(const std::filesystem::path& folder);
void finish_export(const std::filesystem::path& folder, const std::vector<ExportedSubject>& subjects);

/// Without an index, as from another vendor, each file's name is its subject's id. Throws FileError.
std::vector<ExportedSubject> subjects_in_folder(const std::filesystem::path& folder);

}  // namespace handspan::cli
