#include "tests/usb/rig/usbfs.h"

#include <sys/ioctl.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "drivers/usb/uvc/fields.h"
#include "tests/usb/rig/ioctl_data.h"

namespace handspan::tests {
namespace {

constexpr int usbfs_memory = 16 << 20;

template <class Value>
Value& argument(UMockdevIoctlClient* client) {
    return *reinterpret_cast<Value*>(resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(Value))->data);
}

}  // namespace

Usbfs::Usbfs(Behaviour behaviour, int address, std::function<void()> remove_files)
    : behaviour_(std::move(behaviour)),
      model_(behaviour_),
      address_(address),
      remove_files_(std::move(remove_files)),
      handler_(umockdev_ioctl_base_new(), g_object_unref) {
    g_signal_connect_data(handler_.get(), "handle-ioctl", reinterpret_cast<GCallback>(on_ioctl), this,
                          nullptr, G_CONNECT_DEFAULT);
}

void Usbfs::unplug() {
    const std::scoped_lock lock(mutex_);
    if (!std::exchange(gone_, true)) {
        remove_files_();
    }
}

void Usbfs::change(const std::function<void(Behaviour&)>& change) {
    const std::scoped_lock lock(mutex_);
    change(behaviour_);
}

std::vector<std::string> Usbfs::events() const {
    const std::scoped_lock lock(mutex_);
    return events_;
}

int Usbfs::count(const std::string& event) const {
    return static_cast<int>(std::ranges::count(events(), event));
}

int Usbfs::bytes_in_flight() const {
    const std::scoped_lock lock(mutex_);
    int bytes = 0;
    for (const Urb& urb : urbs_) {
        bytes += urb.fields().buffer_length;
    }
    return bytes;
}

int Usbfs::control(int unit, int selector) const {
    const std::scoped_lock lock(mutex_);
    return model_.control(unit, selector);
}

void Usbfs::note(const std::string& event) {
    if (events_.empty() || events_.back() != event) {
        events_.push_back(event);
    }
    if (event == behaviour_.unplug_at) {
        unplug();
    }
}

void Usbfs::recover(Recovery action) {
    if (behaviour_.silent_until <= action) {
        behaviour_.silent_until = Recovery::none_needed;
    }
    model_.stop();
    sent_of_payload_ = 0;
}

gboolean Usbfs::on_ioctl(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* client, gpointer self) {
    const auto reset_time = static_cast<Usbfs*>(self)->behaviour_.reset_time;
    const int error = static_cast<Usbfs*>(self)->answer(client);
    const gulong request = umockdev_ioctl_client_get_request(client);
    if (request == USBDEVFS_REAPURBNDELAY && error != 0) {
        // The mocked node always polls as ready, so libusb would spin.
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    if (request == USBDEVFS_RESET) {
        std::this_thread::sleep_for(reset_time);
    }
    const int result = request == USBDEVFS_CONTROL ? 1 : 0;
    umockdev_ioctl_client_complete(client, error == 0 ? result : -1, error);
    return TRUE;
}

int Usbfs::answer(UMockdevIoctlClient* client) {
    const std::scoped_lock lock(mutex_);
    const gulong request = umockdev_ioctl_client_get_request(client);
    if (request == USBDEVFS_REAPURBNDELAY) {
        return reap(client);
    }
    if (gone_) {
        return ENODEV;
    }
    int error = 0;
    switch (request) {
        case USBDEVFS_GET_CAPABILITIES:
            argument<std::uint32_t>(client) = USBDEVFS_CAP_BULK_SCATTER_GATHER |
                                              USBDEVFS_CAP_NO_PACKET_SIZE_LIM |
                                              USBDEVFS_CAP_REAP_AFTER_DISCONNECT;
            break;
        case USBDEVFS_CONNECTINFO:
            argument<usbdevfs_connectinfo>(client).devnum = address_;
            note("open");
            break;
        case USBDEVFS_CONTROL:  // libusb uses this only to ask for the configuration.
            *resolve(resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(usbdevfs_ctrltransfer)).get(),
                     offsetof(usbdevfs_ctrltransfer, data), 1)
                 ->data = 1;
            break;
        case USBDEVFS_DISCONNECT_CLAIM:
            error = claim(client, argument<usbdevfs_disconnect_claim>(client).interface);
            break;
        case USBDEVFS_CLAIMINTERFACE:
            error = behaviour_.held_by_kernel ? EBUSY : claim(client, argument<unsigned>(client));
            break;
        case USBDEVFS_RELEASEINTERFACE:
            claims_.erase(argument<unsigned>(client));
            note("release " + std::to_string(argument<unsigned>(client)));
            break;
        case USBDEVFS_IOCTL:  // uvcvideo binds to the control interface, and needs the others free.
            if (argument<usbdevfs_ioctl>(client).ioctl_code == USBDEVFS_CONNECT && claims_.empty() &&
                argument<usbdevfs_ioctl>(client).ifno == 0) {
                note("attach");
            }
            break;
        case USBDEVFS_SETINTERFACE:
            error = select(argument<usbdevfs_setinterface>(client));
            break;
        case USBDEVFS_CLEAR_HALT:
            note("clear halt");
            recover(Recovery::restart);
            break;
        case USBDEVFS_RESET:
            note("reset");
            recover(Recovery::reset);
            break;
        case USBDEVFS_SUBMITURB:
            return submit(client);
        case USBDEVFS_DISCARDURB:
            return cancel(client);
        default:
            return ENOTTY;
    }
    return gone_ ? ENODEV : error;
}

int Usbfs::claim(UMockdevIoctlClient* client, unsigned interface) {
    if (behaviour_.held_by_program || claims_.try_emplace(interface, client).first->second != client) {
        return EBUSY;
    }
    if (std::exchange(behaviour_.held_by_kernel, false)) {
        note("detach");
    }
    note("claim " + std::to_string(interface));
    return 0;
}

int Usbfs::select(const usbdevfs_setinterface& wanted) {
    const auto interface = static_cast<int>(wanted.interface);
    const auto number = static_cast<int>(wanted.altsetting);
    const drivers::uvc::AltSetting* setting = model_.setting(interface, number);
    note("setting " + std::to_string(number));
    if (setting == nullptr) {
        if (std::exchange(reserved_, 0) > 0) {
            note("stop");
        }
        recover(Recovery::restart);
        return number == 0 ? 0 : EINVAL;
    }
    if (setting->packet_bytes > behaviour_.free_bandwidth && !behaviour_.refuses_at_submit) {
        return ENOSPC;
    }
    reserved_ = setting->packet_bytes;
    model_.select(interface, number);
    return 0;
}

int Usbfs::submit(UMockdevIoctlClient* client) {
    Urb urb = {client, resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(usbdevfs_urb))};
    if (urb.fields().type == USBDEVFS_URB_TYPE_ISO) {
        // A second resolve would return the same 56 bytes, without the packets that follow them.
        urb.block->data_len +=
            urb.fields().number_of_packets * static_cast<int>(sizeof(usbdevfs_iso_packet_desc));
        urb.block->data = static_cast<guint8*>(g_realloc(urb.block->data, urb.block->data_len));
        umockdev_ioctl_data_reload(urb.block.get(), nullptr);
        if (reserved_ > behaviour_.free_bandwidth) {
            return ENOSPC;
        }
        if (urb.fields().iso_frame_desc[0].length > reserved_) {
            return EMSGSIZE;
        }
    }
    const int in_flight = urb.fields().buffer_length + bytes_in_flight();
    if (urb.fields().type != USBDEVFS_URB_TYPE_CONTROL &&
        std::ranges::count(events_, "submit") < count("commit")) {
        note("submit");
    }
    if (gone_ || in_flight > usbfs_memory) {
        return gone_ ? ENODEV : ENOMEM;
    }
    urb.buffer = resolve(urb.block.get(), offsetof(usbdevfs_urb, buffer), urb.fields().buffer_length);
    urb.fields().status = 0;
    urb.fields().actual_length = 0;
    urbs_.push_back(urb);
    return 0;
}

int Usbfs::cancel(UMockdevIoctlClient* client) {
    gulong address = 0;
    std::memcpy(&address, umockdev_ioctl_client_get_arg(client)->data, sizeof address);
    note("cancel");
    for (Urb& urb : urbs_) {
        if (urb.client == client && urb.block->client_addr == address) {
            urb.cancelled = true;
            return 0;
        }
    }
    return EINVAL;
}

int Usbfs::reap(UMockdevIoctlClient* client) {
    bool stream_waits = false;
    for (auto urb = urbs_.begin(); urb != urbs_.end(); ++urb) {
        // The stream's transfers complete in order.
        const bool queued = urb->fields().type != USBDEVFS_URB_TYPE_CONTROL &&
                            urb->fields().type != USBDEVFS_URB_TYPE_INTERRUPT && !urb->cancelled && !gone_;
        if (urb->client == client && (!queued || !std::exchange(stream_waits, true)) && complete(*urb)) {
            umockdev_ioctl_data_set_ptr(
                resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(void*)).get(), 0, urb->block.get());
            urbs_.erase(urb);
            return 0;
        }
    }
    return gone_ ? ENODEV : EAGAIN;
}

bool Usbfs::complete(const Urb& urb) {
    usbdevfs_urb& fields = urb.fields();
    if (gone_ || urb.cancelled) {
        fields.status = gone_ ? -ESHUTDOWN : -ENOENT;
        return !behaviour_.loses_cancelled_transfers;
    }
    const bool silent = behaviour_.silent_until != Recovery::none_needed;
    if (fields.type == USBDEVFS_URB_TYPE_CONTROL) {
        return (!silent || !behaviour_.ignores_requests) && complete_control(urb);
    }
    if (fields.type == USBDEVFS_URB_TYPE_INTERRUPT) {
        const Bytes report = model_.take_status_report();
        std::ranges::copy(report, urb.buffer->data);
        fields.actual_length = static_cast<int>(report.size());
        return !report.empty();
    }
    return !silent &&
           (fields.type == USBDEVFS_URB_TYPE_BULK ? complete_bulk(urb) : complete_isochronous(urb));
}

bool Usbfs::complete_control(const Urb& urb) {
    const std::span<std::uint8_t> setup(urb.buffer->data, urb.buffer->data_len);
    const std::span<std::uint8_t> data = setup.subspan(8);
    if (setup[5] != 0 && behaviour_.delays_controls && !model_.are_controls_ready()) {
        return false;
    }
    if (setup[5] != 0 || data.size() == 1) {
        note("control");
    } else {
        if (const std::uint32_t quality = drivers::uvc::field(data, 12, 2); setup[3] == 2 && quality != 0) {
            note("quality " + std::to_string(quality));
        }
        note(setup[3] == 2 ? "commit" : "probe " + std::to_string(data.size()));
    }
    if (gone_) {
        urb.fields().status = -EPROTO;
    } else if ((!behaviour_.stalls || behaviour_.silent_until == Recovery::none_needed) &&
               setup[0] == ((setup[1] & 0x80) | 0x21) && claims_.contains(setup[4]) &&
               model_.request(setup[1], setup[3], setup[5], setup[4], data)) {
        urb.fields().actual_length = static_cast<int>(data.size());
    } else {
        urb.fields().status = -EPIPE;
    }
    return true;
}

bool Usbfs::complete_bulk(const Urb& urb) {
    usbdevfs_urb& fields = urb.fields();
    Payloads& payloads = model_.payloads();
    while (!payloads.empty()) {
        if (payloads.front().lost) {
            payloads.pop_front();
            fields.status = -EPROTO;
            return true;
        }
        const Bytes bytes = payloads.front().on_the_wire();
        const std::size_t count = std::min<std::size_t>(bytes.size() - sent_of_payload_,
                                                        fields.buffer_length - fields.actual_length);
        std::memcpy(urb.buffer->data + fields.actual_length, &bytes[sent_of_payload_], count);
        fields.actual_length += static_cast<int>(count);
        sent_of_payload_ = (sent_of_payload_ + count) % bytes.size();
        if (sent_of_payload_ == 0) {
            payloads.pop_front();
        }
        // Nothing on the wire marks the end of a full payload of whole packets.
        if (fields.actual_length == fields.buffer_length || bytes.size() != model_.payload_size() ||
            bytes.size() % 512 != 0) {
            return true;
        }
    }
    return false;
}

bool Usbfs::complete_isochronous(const Urb& urb) {
    usbdevfs_urb& fields = urb.fields();
    Payloads& payloads = model_.payloads();
    const auto now = std::chrono::steady_clock::now();
    if (payloads.empty() && now < last_interval_ + std::chrono::milliseconds(10)) {
        return false;
    }
    last_interval_ = now;
    std::uint8_t* out = urb.buffer->data;
    for (usbdevfs_iso_packet_desc& packet : std::span(&fields.iso_frame_desc[0], fields.number_of_packets)) {
        if (!payloads.empty()) {
            const Bytes bytes = payloads.front().on_the_wire();
            const bool overflows = bytes.size() > packet.length;
            packet.actual_length = std::min<unsigned>(bytes.size(), packet.length);
            packet.status = overflows || payloads.front().lost ? -EXDEV : 0;
            std::memcpy(out, bytes.data(), packet.actual_length);
            payloads.pop_front();
        }
        out += packet.length;
    }
    return true;
}

}  // namespace handspan::tests
