#pragma once

#include <usbredirparser.h>

#include <memory>

#include "tests/system/usb_device.h"

namespace handspan::tests {

/// Offers a camera to QEMU's usb-redir device, over a connected socket. Closing that socket unplugs it.
class Redirection {
public:
    Redirection(int socket, const Behaviour& behaviour);
    Redirection(const Redirection&) = delete;
    Redirection& operator=(const Redirection&) = delete;

    /// Answers what has come in, and sends the video that is due. False once QEMU has gone.
    bool serve();
    [[nodiscard]] UsbDevice& device() { return device_; }

private:
    struct Transfer {
        std::uint64_t id;
        usb_redir_bulk_packet_header header;
    };

    void handle_socket();
    void handle_configuration();
    void handle_transfers();

    void plug_in();
    void answer_control(std::uint64_t id, usb_redir_control_packet_header header, Bytes data);
    void report_configuration(std::uint64_t id);
    void report_setting(std::uint64_t id, std::uint8_t interface, std::uint8_t status);
    void cancel(std::uint64_t id);
    void complete(Transfer transfer, std::uint8_t status, Bytes data);

    int socket_;
    drivers::uvc::Description description_;
    UsbDevice device_;
    std::uint8_t configuration_ = 0;
    std::deque<Transfer> waiting_;
    std::unique_ptr<usbredirparser, void (*)(usbredirparser*)> parser_;
};

}  // namespace handspan::tests
