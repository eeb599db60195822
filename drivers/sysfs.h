#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/bytes.h"

// Reads sysfs. Each result is empty or 0 if the device lacks the file, or was just unplugged.
namespace handspan::drivers::sysfs {

Bytes bytes_in(const std::filesystem::path& file, std::size_t max_size);
std::string text_in(const std::filesystem::path& file);
int number_in(const std::filesystem::path& file, int base = 10);
/// The entries of a folder, in the order of their names.
std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder);

}  // namespace handspan::drivers::sysfs
