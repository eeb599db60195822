#include "drivers/v4l2/v4l2_controls.h"

#include <linux/videodev2.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "drivers/live/control_units.h"

namespace handspan::drivers::v4l2 {
namespace {

struct ControlIds {
    std::uint32_t value;
    std::uint32_t automatic_mode = 0;
};

/// Indexed by live::Control.
constexpr std::array<ControlIds, live::all_controls.size()> control_ids = {{
    {V4L2_CID_EXPOSURE_ABSOLUTE, V4L2_CID_EXPOSURE_AUTO},
    {V4L2_CID_GAIN, V4L2_CID_AUTOGAIN},
    {V4L2_CID_FOCUS_ABSOLUTE, V4L2_CID_FOCUS_AUTO},
    {V4L2_CID_WHITE_BALANCE_TEMPERATURE, V4L2_CID_AUTO_WHITE_BALANCE},
    {V4L2_CID_POWER_LINE_FREQUENCY},
}};

const ControlIds& ids_of(live::Control control) {
    return control_ids.at(static_cast<std::size_t>(control));
}

}  // namespace

V4l2Controls::~V4l2Controls() {
    try {
        for (const live::Control control : made_manual_) {
            V4l2Controls::set_automatic(control, true);
        }
    } catch (const std::exception&) {
        // The camera is gone or does not answer, so the other controls would fail too.
        return;
    }
}

bool V4l2Controls::request(unsigned long code, void* argument) const {
    const int error = node_->attempt(code, argument);
    if (error == EBUSY || error == ETIMEDOUT || error == EREMOTE) {
        throw live::ControlUnanswered();
    }
    return error == 0;
}

bool V4l2Controls::set(std::uint32_t id, int value) const {
    v4l2_control control = {id, value};
    return id != 0 && request(VIDIOC_S_CTRL, &control);
}

std::optional<int> V4l2Controls::read(live::Control control, live::ControlQuery query) {
    if (query == live::ControlQuery::value) {
        v4l2_control current = {.id = ids_of(control).value};
        return request(VIDIOC_G_CTRL, &current) ? live::from_camera_units(control, current.value)
                                                : std::nullopt;
    }
    v4l2_queryctrl range = {.id = ids_of(control).value};
    if (!request(VIDIOC_QUERYCTRL, &range)) {
        return std::nullopt;
    }
    const std::array answers = {range.minimum, range.maximum, std::max(range.step, 1)};
    return live::from_camera_units(control, answers.at(static_cast<std::size_t>(query) - 1));
}

bool V4l2Controls::write(live::Control control, int value) {
    return set(ids_of(control).value, live::in_camera_units(control, value));
}

bool V4l2Controls::set_automatic(live::Control control, bool automatic) {
    const std::uint32_t id = ids_of(control).automatic_mode;
    if (!automatic) {
        made_manual_.insert(control);
    }
    if (control != live::Control::exposure) {
        return set(id, automatic ? 1 : 0);
    }
    // A camera has only some of the two automatic and the two manual modes.
    return automatic ? set(id, V4L2_EXPOSURE_APERTURE_PRIORITY) || set(id, V4L2_EXPOSURE_AUTO)
                     : set(id, V4L2_EXPOSURE_MANUAL) || set(id, V4L2_EXPOSURE_SHUTTER_PRIORITY);
}

}  // namespace handspan::drivers::v4l2
