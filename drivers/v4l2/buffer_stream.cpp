#include "drivers/v4l2/buffer_stream.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "drivers/live/faults.h"

namespace handspan::drivers::v4l2 {
namespace {

/// At 30 frames a second, the camera thread can be late by 100 ms without losing a frame.
constexpr std::uint32_t buffer_count = 4;
/// A stream stalls long before it loses this many frames in a row. So a larger step in the sequence numbers
/// means that the driver has started them again, or does not set them.
constexpr std::uint32_t max_sequence_gap = 10'000;

}  // namespace

/// The kernel's description of one buffer, which has one form for single-planar nodes and one for the others.
class BufferStream::Descriptor {
public:
    Descriptor(v4l2_buf_type type, std::uint32_t index)
        : fields{.index = index, .type = type, .memory = V4L2_MEMORY_MMAP} {
        if (is_multiplanar()) {
            fields.m.planes = planes_.data();
            fields.length = VIDEO_MAX_PLANES;
        }
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() = default;

    [[nodiscard]] std::size_t plane_count() const { return is_multiplanar() ? fields.length : 1; }
    [[nodiscard]] v4l2_plane plane(std::size_t index) const {
        return is_multiplanar() ? planes_.at(index)
                                : v4l2_plane{fields.bytesused, fields.length, {fields.m.offset}};
    }

    v4l2_buffer fields;

private:
    [[nodiscard]] bool is_multiplanar() const { return fields.type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE; }

    std::array<v4l2_plane, VIDEO_MAX_PLANES> planes_{};
};

void BufferStream::Unmap::operator()(std::uint8_t* start) const {
    ::munmap(start, size);
}

BufferStream::BufferStream(const VideoNode& node, v4l2_buf_type type, std::vector<PlaneLayout> planes,
                           live::FrameCallbacks callbacks, const CameraError& no_bandwidth)
    : node_(&node), type_(type), planes_(std::move(planes)), callbacks_(std::move(callbacks)) {
    try {
        map_buffers();
        const int error = node.attempt(VIDIOC_STREAMON, &type_);
        if (error == ENOSPC) {
            throw CameraError(no_bandwidth);
        }
        node.check(error, "start streaming");
    } catch (const std::exception&) {
        stop();
        throw;
    }
}

void BufferStream::map_buffers() {
    v4l2_requestbuffers request = {.count = buffer_count, .type = type_, .memory = V4L2_MEMORY_MMAP};
    node_->require(VIDIOC_REQBUFS, &request, "provide buffers");
    for (std::uint32_t index = 0; index < request.count; ++index) {
        Descriptor buffer(type_, index);
        node_->require(VIDIOC_QUERYBUF, &buffer.fields, "describe a buffer");
        std::vector<Mapping>& mappings = buffers_.emplace_back();
        for (std::size_t i = 0; i < buffer.plane_count(); ++i) {
            const v4l2_plane plane = buffer.plane(i);
            void* const start =
                ::mmap(nullptr, plane.length, PROT_READ, MAP_SHARED, node_->descriptor(), plane.m.mem_offset);
            node_->check(start == MAP_FAILED ? errno : 0, "share a buffer");
            mappings.emplace_back(static_cast<std::uint8_t*>(start), Unmap{plane.length});
        }
        node_->require(VIDIOC_QBUF, &buffer.fields, "take a buffer");
    }
}

void BufferStream::poll(std::chrono::milliseconds timeout) {
    pollfd source = {node_->descriptor(), POLLIN, 0};
    ::poll(&source, 1, static_cast<int>(timeout.count()));
    for (std::size_t taken = 0; taken < buffers_.size(); ++taken) {
        Descriptor buffer(type_, 0);
        const int error = node_->attempt(VIDIOC_DQBUF, &buffer.fields);
        if (error == EAGAIN && (source.revents & (POLLERR | POLLHUP)) == 0) {
            return;
        }
        node_->check(error, "keep streaming");
        count_gap(buffer.fields.sequence);
        const bool is_whole = copy_frame(buffer);
        node_->require(VIDIOC_QBUF, &buffer.fields, "take a buffer");
        is_whole ? callbacks_.on_frame(frame_) : callbacks_.on_drop();
    }
    // All buffers were full, so the next gap comes from this thread's being late, and not from the cable.
    next_sequence_.reset();
}

void BufferStream::count_gap(std::uint32_t sequence) {
    const std::uint32_t gap = sequence - std::exchange(next_sequence_, sequence + 1).value_or(sequence);
    for (std::uint32_t lost = 0; gap <= max_sequence_gap && lost < gap; ++lost) {
        callbacks_.on_drop();
    }
}

bool BufferStream::copy_frame(const Descriptor& buffer) {
    const std::vector<Mapping>& mappings = buffers_.at(buffer.fields.index);
    const auto data_in = [&](std::size_t index) {
        const v4l2_plane plane = buffer.plane(index);
        const Mapping& mapping = mappings.at(index);
        const ByteSpan used(mapping.get(),
                            std::min<std::size_t>(plane.bytesused, mapping.get_deleter().size));
        return used.subspan(std::min<std::size_t>(plane.data_offset, used.size()));
    };
    frame_.clear();
    if ((buffer.fields.flags & V4L2_BUF_FLAG_ERROR) != 0) {
        return false;
    }
    if (planes_.empty()) {
        append(frame_, data_in(0));
    }
    for (const PlaneLayout& plane : planes_) {
        const ByteSpan data = data_in(plane.memory_plane);
        if (data.size() < plane.offset + plane.stride * (plane.rows - 1) + plane.row_bytes) {
            return false;
        }
        for (std::size_t row = 0; row < plane.rows; ++row) {
            append(frame_, data.subspan(plane.offset + row * plane.stride, plane.row_bytes));
        }
    }
    return !frame_.empty();
}

/// The results are ignored, because an unplugged camera fails both requests.
void BufferStream::stop() {
    ::ioctl(node_->descriptor(), VIDIOC_STREAMOFF, &type_);
    buffers_.clear();
    // The format cannot be changed while there are buffers.
    v4l2_requestbuffers none = {.type = type_, .memory = V4L2_MEMORY_MMAP};
    ::ioctl(node_->descriptor(), VIDIOC_REQBUFS, &none);
}

}  // namespace handspan::drivers::v4l2
