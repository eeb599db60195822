#include "drivers/usb/video_stream.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace handspan::drivers::usb {
namespace {

/// usbfs allows 16 MB in flight, for all programs together.
constexpr std::size_t bytes_in_flight = std::size_t{12} << 20;
constexpr std::size_t max_bulk_transfer = std::size_t{3} << 20;
/// The camera thread can be late by this much without losing data.
constexpr double queued_seconds = 0.064;
/// On a high-speed bus, these take `queued_seconds`.
constexpr std::size_t packets_in_flight = 512;
constexpr std::size_t min_bulk_transfers = 32;
constexpr std::size_t max_bulk_transfers = 2048;
/// The kernel needs contiguous memory for each isochronous buffer, and large blocks of that get scarce.
constexpr std::size_t usual_isochronous_transfer = std::size_t{128} << 10;
/// Failed transfers come back at once, so trying for ever would take a whole core.
constexpr int max_failures_in_a_row = 100;

}  // namespace

VideoStream::VideoStream(Device& device, const uvc::AltSetting& setting, std::size_t payload_bytes,
                         double bytes_per_second, uvc::FrameAssembler assembler)
    : device_(&device),
      setting_(setting),
      payload_bytes_((payload_bytes + setting.packet_bytes - 1) / setting.packet_bytes *
                     setting.packet_bytes),
      assembler_(std::move(assembler)) {
    const std::size_t packet = setting.packet_bytes;
    const std::size_t packets = std::clamp<std::size_t>(usual_isochronous_transfer / packet, 4, 32);
    const std::size_t size =
        setting.bulk ? std::min(payload_bytes_, max_bulk_transfer / packet * packet) : packet * packets;
    const std::size_t bulk_count =
        std::clamp(static_cast<std::size_t>(bytes_per_second * queued_seconds) / size + 1, min_bulk_transfers,
                   max_bulk_transfers);
    const std::size_t count =
        std::min(bytes_in_flight / size, setting.bulk ? bulk_count : packets_in_flight / packets);
    if (setting.number != 0) {
        device.select(setting.number);
    }
    try {
        while (transfers_.size() < count) {
            submit_new(size, setting.bulk ? 0 : static_cast<int>(packets));
        }
    } catch (const std::exception&) {
        stop();
        throw;
    }
}

void VideoStream::poll(std::chrono::milliseconds timeout) {
    device_->loop().run_for(timeout);
    device_->check(error_, "keep streaming");
}

void VideoStream::submit_new(std::size_t size, int packets) {
    Transfer& fresh = transfers_.emplace_back(size, packets);
    libusb_transfer* const transfer = fresh.handle.get();
    libusb_fill_iso_transfer(transfer, device_->handle(), setting_.endpoint, fresh.buffer.data(),
                             static_cast<int>(size), packets, on_complete, nullptr, 0);
    libusb_set_iso_packet_lengths(transfer, setting_.packet_bytes);
    if (setting_.bulk) {
        transfer->type = LIBUSB_TRANSFER_TYPE_BULK;
    }
    const int result = libusb_submit_transfer(transfer);
    device_->check(result, "start streaming");
    transfer->user_data = this;
}

void VideoStream::on_complete(libusb_transfer* transfer) {
    auto* const stream = static_cast<VideoStream*>(std::exchange(transfer->user_data, nullptr));
    if (stream == nullptr || stream->stopping_ || stream->error_ != 0) {
        return;
    }
    try {
        stream->receive(*transfer);
    } catch (const std::bad_alloc&) {
        stream->error_ = LIBUSB_ERROR_NO_MEM;
    }
    if (stream->error_ == 0) {
        stream->error_ = libusb_submit_transfer(transfer);
        transfer->user_data = stream->error_ == 0 ? stream : nullptr;
    }
}

void VideoStream::receive(const libusb_transfer& transfer) {
    const ByteSpan buffer(transfer.buffer, transfer.length);
    if (transfer.status == LIBUSB_TRANSFER_NO_DEVICE) {
        error_ = LIBUSB_ERROR_NO_DEVICE;
    } else if (transfer.status == LIBUSB_TRANSFER_STALL) {
        error_ = LIBUSB_ERROR_PIPE;
    } else if (transfer.status != LIBUSB_TRANSFER_COMPLETED && setting_.bulk) {
        assembler_.mark_lost();
        error_ = ++failures_in_a_row_ > max_failures_in_a_row ? LIBUSB_ERROR_IO : 0;
    } else if (setting_.bulk) {
        failures_in_a_row_ = 0;
        assembler_.add_bulk(buffer.first(std::clamp(transfer.actual_length, 0, transfer.length)),
                            transfer.actual_length < transfer.length, payload_bytes_);
    }
    for (int i = 0; i < transfer.num_iso_packets && error_ == 0; ++i) {
        const libusb_iso_packet_descriptor& packet = transfer.iso_packet_desc[i];
        if (transfer.status != LIBUSB_TRANSFER_COMPLETED || packet.status != LIBUSB_TRANSFER_COMPLETED) {
            assembler_.mark_lost();
        } else {
            assembler_.add_payload(buffer.subspan(std::size_t{setting_.packet_bytes} * i,
                                                  std::min(packet.actual_length, setting_.packet_bytes)));
        }
    }
}

void VideoStream::stop() {
    stopping_ = true;
    device_->cancel(transfers_);
    // A bulk camera has no idle setting, and takes a cleared halt as the sign to stop.
    if (setting_.number == 0) {
        libusb_clear_halt(device_->handle(), setting_.endpoint);
    } else {
        libusb_set_interface_alt_setting(device_->handle(), device_->function().streaming_interface, 0);
    }
}

}  // namespace handspan::drivers::usb
