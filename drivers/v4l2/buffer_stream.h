#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "drivers/live/backend.h"
#include "drivers/v4l2/formats.h"

namespace handspan::drivers::v4l2 {

/// Streams from a node through memory-mapped buffers, and packs each frame's rows together. Throws
/// CameraError.
class BufferStream : public live::FrameStream {
public:
    /// `planes` is from set_mode(). If the bus cannot carry the mode, this throws `no_bandwidth`.
    BufferStream(const VideoNode& node, v4l2_buf_type type, std::vector<PlaneLayout> planes,
                 live::FrameCallbacks callbacks, const CameraError& no_bandwidth);
    BufferStream(const BufferStream&) = delete;
    BufferStream& operator=(const BufferStream&) = delete;
    ~BufferStream() override { stop(); }

    void poll(std::chrono::milliseconds timeout) override;
    [[nodiscard]] bool hides_damaged_frames() const override { return true; }

private:
    struct Unmap {
        std::size_t size;
        void operator()(std::uint8_t* start) const;
    };
    using Mapping = std::unique_ptr<std::uint8_t, Unmap>;
    class Descriptor;

    void map_buffers();
    /// Fills `frame_`, and returns whether the buffer held a whole frame.
    bool copy_frame(const Descriptor& buffer);
    /// Counts the frames that the kernel has left out before this one.
    void count_gap(std::uint32_t sequence);
    void stop();

    const VideoNode* node_;
    v4l2_buf_type type_;
    std::vector<PlaneLayout> planes_;
    live::FrameCallbacks callbacks_;
    /// The memory planes of each buffer.
    std::vector<std::vector<Mapping>> buffers_;
    Bytes frame_;
    std::optional<std::uint32_t> next_sequence_;
};

}  // namespace handspan::drivers::v4l2
