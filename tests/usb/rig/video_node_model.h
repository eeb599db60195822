#pragma once

#include <linux/videodev2.h>
#include <umockdev.h>

#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "tests/usb/rig/sensor.h"

namespace handspan::tests {

/// How a modelled V4L2 device behaves. It has one format, in 640x480 at 30 fps, and shows the right hand.
struct VideoBehaviour {
    /// The folder of its hardware below /sys/devices; empty for a loopback device.
    std::string device = "usb1/1-2/1-2:1.0";
    std::string format = "YUYV";
    bool is_multiplanar = false;
    bool is_metadata = false;
    /// Bytes after each row of luma.
    int padding = 0;
    /// Each second frame shows the left hand, and is flagged as damaged or cut short.
    bool damages_frames = false;
    bool accessible = true;
    /// An ioctl that fails, with its errno.
    std::map<unsigned long, int> failures;
};

/// The kernel's side of one V4L2 node. Its buffers lie in the file that stands for the node.
class VideoNodeModel {
public:
    VideoNodeModel(VideoBehaviour behaviour, std::filesystem::path file, std::filesystem::path class_entry);

    [[nodiscard]] UMockdevIoctlBase* handler() const { return handler_.get(); }
    void unplug();
    void stop_failing();
    [[nodiscard]] int control(std::uint32_t id) const;

private:
    static gboolean on_ioctl(UMockdevIoctlBase* handler, UMockdevIoctlClient* client, gpointer self);

    // These return an errno, or 0.
    int answer(UMockdevIoctlClient* client);
    int describe(unsigned long request, void* argument) const;
    int adjust(unsigned long request, void* argument);
    int exchange_buffer(unsigned long request, UMockdevIoctlData* argument);

    [[nodiscard]] v4l2_buf_type type() const;
    [[nodiscard]] std::uint32_t stride() const;
    /// The memory planes of a frame, with their padding.
    [[nodiscard]] std::vector<Bytes> planes_of(Scene scene) const;

    mutable std::mutex mutex_;
    VideoBehaviour behaviour_;
    std::filesystem::path file_;
    std::filesystem::path class_entry_;
    std::unique_ptr<UMockdevIoctlBase, void (*)(gpointer)> handler_;
    std::map<std::uint32_t, int> controls_;
    /// For the right hand and the left.
    std::array<std::vector<Bytes>, 2> frames_;
    std::deque<std::uint32_t> queued_;
    int calls_for_frames_ = 0;
    bool gone_ = false;
};

}  // namespace handspan::tests
