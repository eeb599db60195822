#include "tests/support/scratch.h"

#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace handspan::tests {

Scratch::Scratch() {
    // Not TMPDIR: a socket's path may have only 107 bytes.
    std::string pattern = "/tmp/handspan-test-XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make a scratch folder");
    }
    path_ = pattern;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& content) const {
    std::ofstream(path_ / name, std::ios::binary) << content;
    return path_ / name;
}

std::string contents(const std::filesystem::path& path) {
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

CommandResult shell(const std::string& command) {
    const Scratch scratch;
    const std::string line = "(" + command + ") >" + scratch / "out" + " 2>" + scratch / "err";
    const int status =
        std::system(line.c_str());  // NOLINT(cert-env33-c,concurrency-mt-unsafe): a shell is meant.
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents(scratch / "out"),
            contents(scratch / "err")};
}

std::filesystem::path project(const std::string& relative) {
    return std::filesystem::path(HANDSPAN_SOURCE_DIR) / relative;
}

std::filesystem::path shared(const std::string& relative) {
    return std::filesystem::path(HANDSPAN_SOURCE_DIR).parent_path() / "shared" / relative;
}

bool must_have_files() {
    const char* ci = ::secure_getenv("CI");
    return ci != nullptr && std::string_view(ci) == "true" && std::filesystem::exists(shared(""));
}

}  // namespace handspan::tests
