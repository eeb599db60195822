#include "clients/cli/interchange/export_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/parse.hpp>
#include <boost/json/value_to.hpp>
#include <map>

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

template <class Value>
std::optional<Value> optional_at(const json::value& entry, const char* key) {
    const json::value* value = entry.as_object().if_contains(key);
    return value == nullptr || value->is_null() ? std::nullopt : std::optional(json::value_to<Value>(*value));
}

std::optional<std::vector<ExportedDeletions>> deletions_in_index(const json::object& index,
                                                                 const std::filesystem::path& file) try {
    const json::value* list = index.if_contains("deletions");
    if (list == nullptr || list->is_null()) {
        return std::nullopt;
    }
    std::vector<ExportedDeletions> deletions;
    for (const json::value& entry : list->as_array()) {
        deletions.push_back({std::string(entry.at("subject").as_string()),
                             std::string(entry.at("deletions").as_string()),
                             entry.at("time").to_number<std::int64_t>()});
    }
    return deletions;
} catch (const std::exception&) {
    throw FileError(file, "the index's list of deletions is damaged. Copy or export it again.");
}

/// A program that rewrote the index may have made 1.0 or "1" of the version.
void check_index_version(const json::value& version, const std::filesystem::path& file) {
    const json::value number = version.is_string() ? json::parse(version.get_string()) : version;
    if (number.to_number<double>() > index_version) {
        throw FileError(file, "a newer Handspan wrote this. Import it with that version.");
    }
    if (number.to_number<double>() < index_version) {
        throw FileError(file, "no Handspan writes this version. Copy or export it again.");
    }
}

ExportIndex read_index(const std::filesystem::path& file) {
    const std::string text = text_of_file(read_file(file, max_index_size));
    std::vector<ExportedSubject> subjects;
    try {
        const json::value index =
            json::parse(text, {}, {.allow_comments = true, .allow_trailing_commas = true});
        check_index_version(index.at("version"), file);
        if (index.at("subjects").is_null()) {
            throw FileError(file, "the export was cut off. Export again, into an empty folder.");
        }
        for (const json::value& entry : index.at("subjects").as_array()) {
            const std::filesystem::path name = std::string(entry.at("file").as_string());
            subjects.push_back(exported_subject(entry, file.parent_path() / name.filename()));
        }
        ExportIndex whole = {subjects, deletions_in_index(index.as_object(), file)};
        // An index of 0.2.0 has a subject's earlier deletions only in that list.
        std::map<std::string, std::string> listed;
        for (const ExportedDeletions& one : whole.deletions.value_or(std::vector<ExportedDeletions>())) {
            listed[one.id] = one.deletions;
        }
        for (ExportedSubject& subject : whole.subjects) {
            subject.deletions = subject.deletions == "" ? listed[subject.id] : subject.deletions;
        }
        return whole;
    } catch (const FileError&) {
        throw;
    } catch (const std::exception&) {
        throw FileError(
            file, fmt::format("the index is damaged at entry {}, or is not JSON. Copy or export it again.",
                              subjects.size() + 1));
    }
}

void write_index(const std::filesystem::path& folder, const json::value& subjects,
                 const json::value& deletions = {}) {
    json::object index = {{"version", index_version}, {"subjects", subjects}};
    if (!deletions.is_null()) {
        index["deletions"] = deletions;
    }
    write_file(folder / index_name, proto::to_json_text(index) + "\n");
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

void abandon_export(const std::filesystem::path& folder, const std::vector<ExportedSubject>& written) {
    for (const ExportedSubject& subject : written) {
        std::filesystem::remove(subject.file);
    }
    std::filesystem::remove(folder / index_name);
}

void finish_export(const std::filesystem::path& folder, const ExportIndex& index) {
    json::array entries;
    for (const ExportedSubject& subject : index.subjects) {
        entries.emplace_back(
            subject.terms.added_to({{"subject", subject.id},
                                    {"file", subject.file.filename().string()},
                                    {"threshold", proto::or_null(subject.threshold)},
                                    {"deletions", proto::or_null(subject.deletions.value_or(""))}}));
    }
    json::value deletions;
    if (index.deletions) {
        json::array& list = deletions.emplace_array();
        for (const ExportedDeletions& one : *index.deletions) {
            list.push_back({{"subject", one.id}, {"deletions", one.deletions}, {"time", one.time}});
        }
    }
    write_index(folder, entries, deletions);
}

ExportedSubject exported_subject(const json::value& details, const std::filesystem::path& file) {
    return {std::string(details.at("subject").as_string()),
            file,
            optional_at<double>(details, "threshold"),
            {optional_at<std::string>(details, "consent"), optional_at<std::int64_t>(details, "expires")},
            optional_at<std::string>(details, "deletions").value_or("")};
}

std::vector<std::string> terms_set_in(const json::value& details) {
    std::vector<std::string> names = {"threshold", "consent", "expires"};
    std::erase_if(names, [&](const std::string& name) { return details.at(name).is_null(); });
    return names;
}

ExportIndex index_of_folder(const std::filesystem::path& folder) {
    return path_exists(folder / index_name) ? read_index(folder / index_name)
                                            : ExportIndex{subjects_by_name(folder)};
}

}  // namespace handspan::cli
