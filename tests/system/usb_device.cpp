#include "tests/system/usb_device.h"

#include <linux/usb/ch9.h>

#include <algorithm>

namespace handspan::tests {
namespace {

Bytes string_descriptor(const std::u16string& text) {
    Bytes bytes = {static_cast<std::uint8_t>(2 + 2 * text.size()), USB_DT_STRING};
    for (const char16_t unit : text) {
        bytes.push_back(unit & 0xFF);
        bytes.push_back(unit >> 8);
    }
    return bytes;
}

}  // namespace

bool UsbDevice::control(const Setup& setup, Bytes& data) {
    const int high_value = setup.value >> 8;
    if ((setup.type & USB_TYPE_MASK) == USB_TYPE_CLASS) {
        return model_.request(setup.code, high_value, setup.index >> 8, setup.index & 0xFF, data);
    }
    switch (setup.code) {
        case USB_REQ_GET_DESCRIPTOR: {
            Bytes whole = descriptor(high_value, setup.value & 0xFF);
            whole.resize(std::min(whole.size(), data.size()));
            data = std::move(whole);
            return !data.empty();
        }
        case USB_REQ_GET_STATUS:
            std::ranges::fill(data, 0);
            return true;
        case USB_REQ_CLEAR_FEATURE:
            // A bulk camera has no idle setting, and takes a cleared halt as the sign to stop.
            stop_video();
            return true;
        default:
            return false;
    }
}

Bytes UsbDevice::descriptor(int type, int index) const {
    const Bytes& all = behaviour_->descriptors;
    constexpr char16_t english = 0x0409;
    const std::array<std::u16string, 3> strings = {
        std::u16string(1, english), std::u16string(behaviour_->product.begin(), behaviour_->product.end()),
        std::u16string(behaviour_->serial.begin(), behaviour_->serial.end())};
    switch (type) {
        case USB_DT_DEVICE:
            return {all.begin(), all.begin() + USB_DT_DEVICE_SIZE};
        case USB_DT_CONFIG:
            return {all.begin() + USB_DT_DEVICE_SIZE, all.end()};
        case USB_DT_STRING:
            return index < std::ssize(strings) ? string_descriptor(strings.at(index)) : Bytes();
        default:
            return {};
    }
}

std::optional<Bytes> UsbDevice::read_video(std::size_t length) {
    if (is_hung_) {
        return std::nullopt;
    }
    if (unsent_.empty()) {
        Payloads& payloads = model_.payloads();
        if (payloads.empty()) {
            return std::nullopt;
        }
        unsent_ = payloads.front().on_the_wire();
        payloads.pop_front();
    }
    const auto end = unsent_.begin() + static_cast<std::ptrdiff_t>(std::min(length, unsent_.size()));
    Bytes part(unsent_.begin(), end);
    unsent_.erase(unsent_.begin(), end);
    return part;
}

void UsbDevice::reset() {
    is_hung_ = false;
    stop_video();
}

void UsbDevice::stop_video() {
    model_.stop();
    unsent_.clear();
}

}  // namespace handspan::tests
