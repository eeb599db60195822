#include "drivers/v4l2/capabilities.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <iterator>
#include <string_view>

namespace handspan::drivers::v4l2 {
namespace {

/// The image processors of the Raspberry Pi, whose nodes lack V4L2_CAP_IO_MC.
constexpr auto unmarked_pipeline_drivers = std::to_array<std::string_view>({"pispbe", "bcm2835-isp"});

}  // namespace

Capabilities capabilities_of(const VideoNode& node) {
    v4l2_capability answer{};
    node.attempt(VIDIOC_QUERYCAP, &answer);
    const std::uint32_t flags =
        (answer.capabilities & V4L2_CAP_DEVICE_CAPS) != 0 ? answer.device_caps : answer.capabilities;
    const auto has = [=](std::uint32_t any) { return (flags & any) != 0; };
    Capabilities found = {.driver = {std::begin(answer.driver), std::ranges::find(answer.driver, 0)}};
    found.is_pipeline_stage =
        has(V4L2_CAP_IO_MC) || std::ranges::count(unmarked_pipeline_drivers, found.driver) > 0;
    if (has(V4L2_CAP_STREAMING) && has(V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE) &&
        !has(V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE)) {
        found.capture_type =
            has(V4L2_CAP_VIDEO_CAPTURE) ? V4L2_BUF_TYPE_VIDEO_CAPTURE : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    }
    return found;
}

}  // namespace handspan::drivers::v4l2
