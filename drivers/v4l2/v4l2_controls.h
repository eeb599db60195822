#pragma once

#include <optional>
#include <set>

#include "drivers/live/backend.h"
#include "drivers/v4l2/capabilities.h"
#include "drivers/v4l2/video_node.h"

namespace handspan::drivers::v4l2 {

/// Reads and writes a camera's controls through the kernel's driver.
class V4l2Controls : public live::DeviceControls {
public:
    explicit V4l2Controls(const VideoNode& node)
        : node_(&node), caches_values_(capabilities_of(node).driver == "uvcvideo") {}
    V4l2Controls(const V4l2Controls&) = delete;
    V4l2Controls& operator=(const V4l2Controls&) = delete;
    /// Gives the controls back to the camera, because the next program expects its autofocus to work.
    ~V4l2Controls() override;

    std::optional<int> read(live::Control control, live::ControlQuery query) override;
    bool write(live::Control control, int value) override;
    bool set_automatic(live::Control control, bool automatic) override;
    /// uvcvideo asks the camera again only for a control that is marked as changing by itself. The gain has
    /// no such mark by default, and newer kernels take all marks from the camera, which often has none.
    [[nodiscard]] bool caches_values() const override { return caches_values_; }

private:
    /// Returns false if the camera lacks the control or refuses.
    bool request(unsigned long code, void* argument) const;
    [[nodiscard]] bool set(std::uint32_t id, int value) const;

    const VideoNode* node_;
    bool caches_values_;
    std::set<live::Control> made_manual_;
};

}  // namespace handspan::drivers::v4l2
