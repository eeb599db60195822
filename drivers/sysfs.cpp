#include "drivers/sysfs.h"

#include <algorithm>
#include <charconv>

#include "base/file.h"

namespace handspan::drivers::sysfs {

Bytes bytes_in(const std::filesystem::path& file, std::size_t max_size) {
    try {
        return read_file_start(file, max_size);
    } catch (const FileError&) {
        return {};
    }
}

std::string text_in(const std::filesystem::path& file) {
    constexpr std::size_t max_text_size = 512;
    const Bytes bytes = bytes_in(file, max_text_size);
    const std::string text(bytes.begin(), bytes.end());
    return text.substr(0, text.find_last_not_of(" \n") + 1);
}

int number_in(const std::filesystem::path& file, int base) {
    const std::string text = text_in(file);
    int number = 0;
    std::from_chars(text.data() + std::min(text.find_first_not_of(' '), text.size()),
                    text.data() + text.size(), number, base);
    return number;
}

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> entries;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error); entry != end(entry);
         entry.increment(error)) {
        entries.push_back(entry->path());
    }
    std::ranges::sort(entries);
    return entries;
}

}  // namespace handspan::drivers::sysfs
