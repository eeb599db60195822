#pragma once

#include <filesystem>
#include <string>

namespace handspan::tests {

/// A temporary folder, which the destructor removes with everything in it.
class Scratch {
public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    std::string operator/(const std::string& name) const { return path_ / name; }
    std::string write(const std::string& name, const std::string& content) const;  // NOLINT(*-nodiscard)

private:
    std::filesystem::path path_;
};

struct CommandResult {
    int status = 0;
    std::string out;
    std::string err;
};

CommandResult shell(const std::string& command);
std::string contents(const std::filesystem::path& path);

std::filesystem::path project(const std::string& relative);

/// A path in the folder of real data and independent tools beside the project, which may be absent.
std::filesystem::path shared(const std::string& relative);

/// Whether this is CI on a machine that has that folder. A test must then not skip for a missing file.
bool must_have_files();

}  // namespace handspan::tests

/// Skips the test, visibly, if an optional file or folder is absent.
#define SKIP_WITHOUT(path)                                                             \
    if (!std::filesystem::exists(path)) {                                              \
        ASSERT_FALSE(::handspan::tests::must_have_files()) << (path) << " is missing"; \
        GTEST_SKIP() << (path) << " is not on this machine";                           \
    }
