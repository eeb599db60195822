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

/// How a modelled V4L2 device behaves. It has one format, in 640x480 at 30 and 15 fps, and shows the right
/// hand.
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
    /// At 30 fps, the kernel silently drops this many frames after each whole one. At 15 fps it drops none.
    std::uint32_t silent_losses = 0;
    bool loses_all_frames = false;  ///< At 30 fps.
    int settled_focus = 70;  ///< The autofocus starts at 70, and has this value when it is switched off.
    std::string driver = "uvcvideo";
    std::uint32_t further_capabilities = 0;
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
    int choose_rate(unsigned long request, void* argument);
    int adjust(unsigned long request, void* argument);
    int exchange_buffer(unsigned long request, UMockdevIoctlData* argument);

    [[nodiscard]] v4l2_buf_type type() const;
    [[nodiscard]] std::uint32_t stride() const;
    /// The memory planes of a frame, with their padding.
    [[nodiscard]] std::vector<Bytes> planes_of(const cv::Mat& picture) const;

    mutable std::mutex mutex_;
    VideoBehaviour behaviour_;
    std::filesystem::path file_;
    std::filesystem::path class_entry_;
    std::unique_ptr<UMockdevIoctlBase, void (*)(gpointer)> handler_;
    std::map<std::uint32_t, int> controls_;
    /// As uvcvideo does, the node answers with the value that was first read or last written.
    std::map<std::uint32_t, int> cached_controls_;
    /// The variants of the right hand, and then the left hand.
    std::vector<std::vector<Bytes>> frames_;
    std::uint32_t fps_ = 30;
    std::uint32_t sequence_ = 0;
    std::deque<std::uint32_t> queued_;
    int calls_for_frames_ = 0;
    bool gone_ = false;
};

}  // namespace handspan::tests
