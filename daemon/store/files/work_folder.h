#pragma once

#include <cstdint>
#include <filesystem>

namespace handspan::daemon {

/// A folder in the state folder for a copy of the store. The destructor removes it with its content.
class WorkFolder {
public:
    enum class Use : std::uint8_t { backup, restore };

    WorkFolder(const std::filesystem::path& state, Use use);
    WorkFolder(const WorkFolder&) = delete;
    WorkFolder& operator=(const WorkFolder&) = delete;
    ~WorkFolder();

    /// Removes the folders that a killed service has left behind.
    static void remove_leftovers(const std::filesystem::path& state);

    [[nodiscard]] std::filesystem::path store_file() const { return path_ / "handspan.db"; }

private:
    std::filesystem::path path_;
};

}  // namespace handspan::daemon
