#include "clients/cli/interchange/export_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/parse.hpp>

#include "base/file.h"
#include "base/text.h"
#include "proto/varlink/json.h"

namespace handspan::cli {
namespace {

constexpr const char* index_name = "subjects.json";
constexpr int index_version = 1;
constexpr std::size_t max_index_size = std::size_t{256} << 20;

std::vector<ExportedSubject> subjects_by_name(const std::filesystem::path& folder) {
    std::vector<ExportedSubject> subjects;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.')) {
            subjects.push_back({entry.path().stem(), entry.path()});
        }
    }
    if (subjects.empty()) {
        throw FileError(folder, "this folder holds no records. Name the one that `handspan export` wrote.");
    }
    std::ranges::sort(subjects, {}, &ExportedSubject::file);
    return subjects;
}

std::vector<ExportedSubject> subjects_by_index(const std::filesystem::path& file) {
    const std::string text = text_of_file(read_file(file, max_index_size));
    std::vector<ExportedSubject> subjects;
    try {
        const json::value index =
            json::parse(text, {}, {.allow_comments = true, .allow_trailing_commas = true});
        if (index.at("version") != index_version) {
            throw FileError(file, "a newer Handspan wrote this. Import it with that version.");
        }
        if (index.at("subjects").is_null()) {
            throw FileError(file, "the export was cut off. Export again, into an empty folder.");
        }
        for (const json::value& entry : index.at("subjects").as_array()) {
            const std::filesystem::path name = std::string(entry.at("file").as_string());
            const json::value* threshold = entry.as_object().if_contains("threshold");
            subjects.push_back({std::string(entry.at("subject").as_string()),
                                file.parent_path() / name.filename(),
                                threshold == nullptr || threshold->is_null()
                                    ? std::nullopt
                                    : std::optional(threshold->to_number<double>())});
        }
    } catch (const FileError&) {
        throw;
    } catch (const std::exception&) {
        throw FileError(
            file, fmt::format("the index is damaged at entry {}, or is not JSON. Copy or export it again.",
                              subjects.size() + 1));
    }
    return subjects;
}

void write_index(const std::filesystem::path& folder, const json::value& subjects) {
    write_file(folder / index_name,
               proto::to_json_text({{"version", index_version}, {"subjects", subjects}}) + "\n");
}

}  // namespace

std::string export_file_name(std::size_t number, const std::string& id) {
    std::string letters = id.substr(0, 32);
    std::ranges::replace_if(
        letters, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-'; }, '_');
    return fmt::format("{:06}-{}", number, letters);
}

void begin_export(const std::filesystem::path& folder) {
    make_private_folder(folder);
    if (!std::filesystem::is_empty(folder)) {
        // Old files would remain in the export, including those of subjects who have since been deleted.
        throw FileError(folder, "this folder is not empty. Export into a new one.");
    }
    write_index(folder, nullptr);
}

void finish_export(const std::filesystem::path& folder, const std::vector<ExportedSubject>& subjects) {
    json::array entries;
    for (const ExportedSubject& subject : subjects) {
        entries.push_back({{"subject", subject.id},
                           {"file", subject.file.filename().string()},
                           {"threshold", proto::or_null(subject.threshold)}});
    }
    write_index(folder, entries);
}

std::vector<ExportedSubject> subjects_in_folder(const std::filesystem::path& folder) {
    return path_exists(folder / index_name) ? subjects_by_index(folder / index_name)
                                            : subjects_by_name(folder);
}

}  // namespace handspan::cli
