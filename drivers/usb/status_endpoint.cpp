#include "drivers/usb/status_endpoint.h"

#include <algorithm>
#include <utility>

namespace handspan::drivers::usb {
namespace {

constexpr std::uint8_t from_control_interface = 1;
constexpr std::uint8_t value_changed = 0;
constexpr std::uint8_t change_failed = 2;
/// Failed transfers come back at once, so trying for ever would take a whole core.
constexpr int max_status_failures = 10;

}  // namespace

StatusEndpoint::StatusEndpoint(Device& device) : device_(&device) {
    const uvc::Function& function = device.function();
    if (function.status_endpoint == 0) {
        return;
    }
    // A transfer of one packet ends with each report, however long that is.
    Transfer& status = transfers_.emplace_back(function.status_packet_bytes, 0);
    libusb_fill_interrupt_transfer(status.handle.get(), device.handle(), function.status_endpoint,
                                   status.buffer.data(), static_cast<int>(status.buffer.size()), on_complete,
                                   nullptr, 0);
    status.handle->user_data = libusb_submit_transfer(status.handle.get()) == 0 ? this : nullptr;
}

StatusEndpoint::~StatusEndpoint() {
    stopping_ = true;
    device_->cancel(transfers_);
}

void StatusEndpoint::expect_report(Target control) {
    expected_ = control;
    outcome_.reset();
}

std::optional<bool> StatusEndpoint::await_report(std::chrono::milliseconds timeout) {
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    while (!outcome_ && std::ranges::any_of(transfers_, &Transfer::is_in_flight) &&
           std::chrono::steady_clock::now() < deadline) {
        device_->loop().run_for(std::chrono::milliseconds(50));
    }
    return outcome_;
}

void StatusEndpoint::on_complete(libusb_transfer* transfer) {
    auto* const self = static_cast<StatusEndpoint*>(std::exchange(transfer->user_data, nullptr));
    if (self == nullptr || self->stopping_) {
        return;
    }
    if (transfer->status == LIBUSB_TRANSFER_COMPLETED) {
        self->failures_in_a_row_ = 0;
        self->read_report(
            ByteSpan(transfer->buffer, std::clamp(transfer->actual_length, 0, transfer->length)));
    } else if (++self->failures_in_a_row_ > max_status_failures) {
        return;
    }
    transfer->user_data = libusb_submit_transfer(transfer) == 0 ? self : nullptr;
}

/// A report has the interface's type, the unit, the event, the control's selector and what has changed.
void StatusEndpoint::read_report(ByteSpan report) {
    if (report.size() >= 5 && (report[0] & 15) == from_control_interface && report[1] == expected_.unit &&
        report[3] == expected_.selector && (report[4] == value_changed || report[4] == change_failed)) {
        outcome_ = report[4] == value_changed;
    }
}

}  // namespace handspan::drivers::usb
