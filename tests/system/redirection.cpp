#include "tests/system/redirection.h"

#include <linux/usb/ch9.h>
#include <linux/usb/video.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <iostream>
#include <optional>
#include <utility>

namespace handspan::tests {
namespace {

Redirection& owner(void* context) {
    return *static_cast<Redirection*>(context);
}

/// usbredir lists the 16 endpoints that go out, and then those that come in.
int slot_of(int endpoint) {
    return ((endpoint & USB_DIR_IN) != 0 ? 16 : 0) + (endpoint & USB_ENDPOINT_NUMBER_MASK);
}

}  // namespace

Redirection::Redirection(int socket, const Behaviour& behaviour)
    : socket_(socket),
      description_(drivers::uvc::describe(behaviour.descriptors)),
      device_(behaviour),
      parser_(usbredirparser_create(), usbredirparser_destroy) {
    parser_->priv = this;
    handle_socket();
    handle_configuration();
    handle_transfers();

    // Without the last three, QEMU refuses to put the device on xHCI.
    std::array<std::uint32_t, USB_REDIR_CAPS_SIZE> abilities{};
    for (const int ability : {usb_redir_cap_connect_device_version, usb_redir_cap_ep_info_max_packet_size,
                              usb_redir_cap_64bits_ids, usb_redir_cap_32bits_bulk_length}) {
        usbredirparser_caps_set_cap(abilities.data(), ability);
    }
    usbredirparser_init(parser_.get(), "handspan", abilities.data(), abilities.size(),
                        usbredirparser_fl_usb_host);
}

bool Redirection::serve() {
    if (usbredirparser_do_read(parser_.get()) != 0) {
        return false;
    }
    while (!waiting_.empty()) {
        const Transfer next = waiting_.front();
        std::optional<Bytes> video = device_.read_video(next.header.length_high << 16 | next.header.length);
        if (!video) {
            break;
        }
        waiting_.pop_front();
        complete(next, usb_redir_success, std::move(*video));
    }
    return usbredirparser_do_write(parser_.get()) == 0;
}

void Redirection::handle_socket() {
    parser_->log_func = [](void*, int level, const char* message) {
        if (level <= usbredirparser_warning) {
            std::cerr << message << '\n';
        }
    };
    // To the parser, 0 means that nothing has come yet, and -1 is the end.
    parser_->read_func = [](void* self, std::uint8_t* data, int size) {
        const auto count = static_cast<int>(::recv(owner(self).socket_, data, size, MSG_DONTWAIT));
        if (count < 0 && errno == EAGAIN) {
            return 0;
        }
        return count > 0 ? count : -1;
    };
    parser_->write_func = [](void* self, std::uint8_t* data, int size) {
        return static_cast<int>(::send(owner(self).socket_, data, size, MSG_NOSIGNAL));
    };
    parser_->hello_func = [](void* self, usb_redir_hello_header*) { owner(self).plug_in(); };
}

/// QEMU turns these standard requests into packets of their own.
void Redirection::handle_configuration() {
    parser_->reset_func = [](void* self) { owner(self).device_.reset(); };
    parser_->set_configuration_func = [](void* self, std::uint64_t id,
                                         usb_redir_set_configuration_header* wanted) {
        owner(self).configuration_ = wanted->configuration;
        owner(self).report_configuration(id);
    };
    parser_->get_configuration_func = [](void* self, std::uint64_t id) {
        owner(self).report_configuration(id);
    };
    parser_->set_alt_setting_func = [](void* self, std::uint64_t id,
                                       usb_redir_set_alt_setting_header* wanted) {
        owner(self).device_.stop_video();
        owner(self).report_setting(id, wanted->interface,
                                   wanted->alt == 0 ? usb_redir_success : usb_redir_stall);
    };
    parser_->get_alt_setting_func = [](void* self, std::uint64_t id,
                                       usb_redir_get_alt_setting_header* asked) {
        owner(self).report_setting(id, asked->interface, usb_redir_success);
    };
}

void Redirection::handle_transfers() {
    parser_->control_packet_func = [](void* self, std::uint64_t id, usb_redir_control_packet_header* header,
                                      std::uint8_t* data, int size) {
        owner(self).answer_control(id, *header, Bytes(data, data + size));
        usbredirparser_free_packet_data(owner(self).parser_.get(), data);
    };
    parser_->bulk_packet_func = [](void* self, std::uint64_t id, usb_redir_bulk_packet_header* header,
                                   std::uint8_t* data, int) {
        owner(self).waiting_.push_back({id, *header});
        usbredirparser_free_packet_data(owner(self).parser_.get(), data);
    };
    parser_->cancel_data_packet_func = [](void* self, std::uint64_t id) { owner(self).cancel(id); };
}

void Redirection::plug_in() {
    const drivers::uvc::Function& function = description_.functions.at(0);
    usb_redir_interface_info_header interfaces = {
        .interface_count = 2,
        .interface = {function.control_interface, function.streaming_interface},
        .interface_class = {USB_CLASS_VIDEO, USB_CLASS_VIDEO},
        .interface_subclass = {UVC_SC_VIDEOCONTROL, UVC_SC_VIDEOSTREAMING}};
    usbredirparser_send_interface_info(parser_.get(), &interfaces);

    const drivers::uvc::AltSetting& video = function.settings.at(0);
    const int slot = slot_of(video.endpoint);
    usb_redir_ep_info_header endpoints{};
    std::ranges::fill(endpoints.type, usb_redir_type_invalid);
    endpoints.type[slot_of(USB_DIR_OUT)] = usb_redir_type_control;
    endpoints.type[slot_of(USB_DIR_IN)] = usb_redir_type_control;
    endpoints.type[slot] = usb_redir_type_bulk;
    endpoints.interface[slot] = function.streaming_interface;
    endpoints.max_packet_size[slot] = static_cast<std::uint16_t>(video.packet_bytes);
    usbredirparser_send_ep_info(parser_.get(), &endpoints);

    // The ids here serve only QEMU's filters. The guest reads the descriptors.
    usb_redir_device_connect_header device = {.speed = usb_redir_speed_high};
    usbredirparser_send_device_connect(parser_.get(), &device);
}

void Redirection::answer_control(std::uint64_t id, usb_redir_control_packet_header header, Bytes data) {
    data.resize(header.length);
    const bool done = device_.control({header.requesttype, header.request, header.value, header.index}, data);
    header.status = done ? usb_redir_success : usb_redir_stall;
    header.length = done ? static_cast<std::uint16_t>(data.size()) : 0;
    const int sent = (header.requesttype & USB_DIR_IN) != 0 ? header.length : 0;
    usbredirparser_send_control_packet(parser_.get(), id, &header, sent > 0 ? data.data() : nullptr, sent);
}

void Redirection::report_configuration(std::uint64_t id) {
    usb_redir_configuration_status_header report = {usb_redir_success, configuration_};
    usbredirparser_send_configuration_status(parser_.get(), id, &report);
}

void Redirection::report_setting(std::uint64_t id, std::uint8_t interface, std::uint8_t status) {
    usb_redir_alt_setting_status_header report = {status, interface, 0};
    usbredirparser_send_alt_setting_status(parser_.get(), id, &report);
}

void Redirection::cancel(std::uint64_t id) {
    if (const auto found = std::ranges::find(waiting_, id, &Transfer::id); found != waiting_.end()) {
        complete(*found, usb_redir_cancelled, {});
        waiting_.erase(found);
    }
}

void Redirection::complete(Transfer transfer, std::uint8_t status, Bytes data) {
    transfer.header.status = status;
    transfer.header.length = static_cast<std::uint16_t>(data.size());
    transfer.header.length_high = static_cast<std::uint16_t>(data.size() >> 16);
    usbredirparser_send_bulk_packet(parser_.get(), transfer.id, &transfer.header, data.data(),
                                    static_cast<int>(data.size()));
}

}  // namespace handspan::tests
