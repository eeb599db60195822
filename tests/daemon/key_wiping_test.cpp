#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>

#include "base/file_descriptor.h"
#include "daemon/store/files/signing_key_file.h"
#include "daemon/store/files/store_key.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

/// A copy of this process's heap, freed blocks included. The buffer exists before the key is read, so that
/// taking the copy overwrites no freed block.
class HeapSnapshot {
public:
    HeapSnapshot() {
        const std::string maps = tests::contents("/proc/self/maps");
        if (const std::size_t name = maps.find("[heap]"); name != std::string::npos) {
            start_ = std::stoll(maps.substr(maps.rfind('\n', name) + 1), nullptr, 16);
        }
    }

    /// False under a sanitizer, whose allocator does not use the C library's heap.
    [[nodiscard]] bool is_possible() const {
        const auto block = std::make_unique<char>();
        const auto address = reinterpret_cast<off_t>(block.get());
        return memory_ && start_ != 0 && address >= start_ && address < end();
    }

    std::string_view take() {
        const auto size = std::min<std::size_t>(end() - start_, copy_.size());
        return {copy_.data(), static_cast<std::size_t>(
                                  std::max<ssize_t>(::pread(memory_.get(), copy_.data(), size, start_), 0))};
    }

private:
    static off_t end() { return reinterpret_cast<off_t>(::sbrk(0)); }

    FileDescriptor memory_{::open("/proc/self/mem", O_RDONLY | O_CLOEXEC)};
    off_t start_ = 0;
    std::string copy_ = std::string(std::size_t{64} << 20, '\0');
};

/// `load` creates the key file, reads it, and destroys the key.
void expect_no_copy_of_key_file(const char* name, const std::function<void(const std::string&)>& load) {
    const tests::Scratch state;
    HeapSnapshot snapshot;
    if (!snapshot.is_possible()) {
        GTEST_SKIP() << "this process cannot read its own heap";
    }
    const std::string folder = state / "";
    load(folder);
    const std::string_view heap = snapshot.take();
    ASSERT_NE(heap.find(folder), std::string_view::npos) << "the snapshot does not work";

    // In both formats, a line of 64 or more characters ends with the secret.
    std::istringstream lines(tests::contents(state / name));
    std::string line;
    while (std::getline(lines, line) && line.size() < 64) {
    }
    ASSERT_GE(line.size(), 64);
    EXPECT_EQ(heap.find(line.substr(line.size() - 24)), std::string_view::npos);
}

TEST(KeyFiles, TheStoreKeyLeavesNoCopyInFreedMemory) {
    expect_no_copy_of_key_file(StoreKey::file_name,
                               [](const std::string& state) { const StoreKey key(state, true); });
}

TEST(KeyFiles, TheSigningKeyLeavesNoCopyInFreedMemory) {
    expect_no_copy_of_key_file(SigningKeyFile::file_name,
                               [](const std::string& state) { const SigningKeyFile key(state); });
}

}  // namespace
}  // namespace handspan::daemon
