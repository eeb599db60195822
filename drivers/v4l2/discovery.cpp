#include "drivers/v4l2/discovery.h"

#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <utility>

#include "drivers/sysfs.h"
#include "drivers/v4l2/capabilities.h"
#include "drivers/v4l2/formats.h"

namespace handspan::drivers::v4l2 {
namespace {

namespace fs = std::filesystem;

constexpr const char* video_class_folder = "/sys/class/video4linux";
constexpr unsigned video_major = 81;

fs::path real_path(const fs::path& path) {
    std::error_code missing;
    return fs::canonical(path, missing);
}

/// The node's folder in sysfs, or nothing if it is no video node. The device number decides where it can,
/// because a container may give a node another name.
std::optional<fs::path> sysfs_folder_of(const fs::path& node) {
    const fs::path by_name = video_class_folder / node.filename();
    if (struct stat facts{};
        ::stat(node.c_str(), &facts) == 0 && S_ISCHR(facts.st_mode) && major(facts.st_rdev) == video_major) {
        return fmt::format("/sys/dev/char/{}:{}", video_major, minor(facts.st_rdev));
    }
    return node.empty() || real_path(by_name).empty() ? std::nullopt : std::optional(by_name);
}

std::vector<fs::path> video_nodes() {
    std::vector<fs::path> nodes;
    for (const fs::path& folder : sysfs::entries_of(video_class_folder)) {
        if (folder.filename().native().starts_with("video")) {
            nodes.push_back("/dev" / folder.filename());
        }
    }
    // This puts video10 after video9.
    std::ranges::stable_sort(nodes, {}, [](const fs::path& node) { return node.native().size(); });
    return nodes;
}

/// Describes the camera of one node from sysfs alone, without its functions.
VideoCamera camera_behind(const fs::path& node_folder) {
    const fs::path device = real_path(node_folder / "device");
    VideoCamera camera = {.product = sysfs::text_in(node_folder / "name"),
                          .device = device.empty() ? node_folder : device,
                          .is_virtual = device.empty()};
    // A USB camera's node belongs to one of its interfaces, or under a few drivers to the device itself.
    for (const fs::path& folder : {device, device.parent_path()}) {
        if (!device.empty() && !camera.usb && !sysfs::text_in(folder / "idVendor").empty()) {
            const auto id = [&](const char* name) {
                return static_cast<std::uint16_t>(sysfs::number_in(folder / name, 16));
            };
            camera.usb = usb_identity_of(folder, {id("idVendor"), id("idProduct")});
            camera.device = folder;
        }
    }
    return camera;
}

void add_function(VideoCamera& camera, const fs::path& path, std::optional<cv::Size> wanted_size) try {
    const VideoNode node(path, camera.name());
    const Capabilities capabilities = capabilities_of(node);
    if (capabilities.capture_type) {
        camera.functions.push_back({path, formats_of(node, *capabilities.capture_type, wanted_size)});
        camera.is_pipeline = camera.is_pipeline || capabilities.is_pipeline_stage;
    }
} catch (const CameraError& error) {
    if (!camera.fault) {
        camera.fault = error;
        camera.functions.push_back({path});
    }
}

}  // namespace

std::string VideoCamera::camera_id() const {
    return usb ? usb->camera_id() : "v4l2:" + product + (is_virtual ? "" : ":" + device.filename().string());
}

CameraError VideoCamera::needs_libcamera() const {
    return {CameraState::no_format,
            fmt::format("{} is part of an image processor, which gives pictures only through libcamera. Set "
                        "camera.source to stream:FIFO, and let rpicam-vid or GStreamer's libcamerasrc write "
                        "MJPEG to that FIFO.",
                        name())};
}

std::vector<std::vector<live::Format>> VideoCamera::formats() const {
    std::vector<std::vector<live::Format>> all(functions.size());
    std::ranges::transform(functions, all.begin(), &Function::formats);
    return all;
}

std::vector<VideoCamera> video_cameras(const fs::path& only_node, std::optional<cv::Size> wanted_size) {
    std::vector<VideoCamera> cameras;
    for (const fs::path& node : only_node.empty() ? video_nodes() : std::vector{real_path(only_node)}) {
        if (const std::optional<fs::path> folder = sysfs_folder_of(node)) {
            VideoCamera found = camera_behind(*folder);
            found.product = found.product.empty() ? node.string() : found.product;
            const auto known = std::ranges::find(cameras, found.device, &VideoCamera::device);
            add_function(known != cameras.end() ? *known : cameras.emplace_back(std::move(found)), node,
                         wanted_size);
        }
    }
    std::erase_if(cameras, [](const VideoCamera& camera) { return camera.functions.empty(); });
    for (VideoCamera& camera : cameras) {
        // Whoever names one node may have set the other stages up, as with media-ctl.
        if (camera.is_pipeline && (only_node.empty() || ranked_modes(camera.formats(), {}).empty())) {
            camera.fault = camera.needs_libcamera();
        }
    }
    std::ranges::stable_sort(
        cameras, {}, [](const VideoCamera& camera) { return std::pair(!camera.usb, camera.is_virtual); });
    return cameras;
}

}  // namespace handspan::drivers::v4l2
