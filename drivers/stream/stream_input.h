#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/file_descriptor.h"

namespace handspan::drivers::stream {

/// A FIFO, a regular file, or for the path "-" standard input. Throws CameraError.
class StreamInput {
public:
    explicit StreamInput(std::filesystem::path path);

    /// For messages.
    static std::string name_of(const std::filesystem::path& path);

    [[nodiscard]] int descriptor() const { return file_.get(); }
    [[nodiscard]] bool is_file() const { return is_file_; }
    /// Whether the path no longer names what was opened, as after a FIFO is removed and made again.
    [[nodiscard]] bool was_replaced() const;
    /// The next bytes, which are valid until the next call. They are empty after `timeout`, and there are
    /// none at the end of a file or when the writer has left.
    std::optional<ByteSpan> read(std::chrono::milliseconds timeout);
    /// After the end: goes back to the start of a file, or waits for the next writer of a FIFO.
    void restart();

private:
    void open();

    std::filesystem::path path_;
    FileDescriptor file_;
    bool is_file_ = false;
    Bytes chunk_;
};

}  // namespace handspan::drivers::stream
