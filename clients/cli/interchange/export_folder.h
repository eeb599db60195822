#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// An export folder holds a record for each subject, and an index that maps the files to subject ids.
namespace handspan::cli {

struct ExportedSubject {
    std::string id;
    std::filesystem::path file;
    std::optional<double> threshold;
};

/// A file name, without an extension, that is safe on any file system: the number, and a sanitised prefix of
/// the id.
std::string export_file_name(std::size_t number, const std::string& id);

/// Creates the folder, which must be new or empty, and marks its index as unfinished. Throws FileError.
void begin_export(const std::filesystem::path& folder);
void finish_export(const std::filesystem::path& folder, const std::vector<ExportedSubject>& subjects);

/// Lists the subjects in an export folder. If it has no index, as when it comes from another vendor, each
/// file's name is taken as the subject's id. Throws FileError.
std::vector<ExportedSubject> subjects_in_folder(const std::filesystem::path& folder);

}  // namespace handspan::cli
