#include "tests/usb/rig/camera_model.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "drivers/usb/uvc/fields.h"

namespace handspan::tests {

namespace live = drivers::live;
namespace uvc = drivers::uvc;

namespace {

constexpr int set_current = 0x01;
constexpr int get_current = 0x81;
constexpr int get_maximum = 0x83;
constexpr int focus_selector = 0x06;

template <class Range, class Key, class Member>
auto* find_by(const Range& range, Key key, Member member) {
    const auto found = std::ranges::find(range, key, member);
    return found == range.end() ? nullptr : &*found;
}

/// The camera's default mode. The kernel's uvcvideo reads it and sends it back as its first probe.
Bytes default_probe(const uvc::Function& function, std::size_t length) {
    const live::Format& format = function.formats.at(0);
    Bytes probe(length);
    probe[2] = format.index;
    probe[3] = format.sizes.at(0).index;
    uvc::set_field(probe, 4, 4, format.sizes[0].intervals[0]);
    return probe;
}

}  // namespace

Bytes Payload::on_the_wire() const {
    Bytes bytes(header_size + data.size());
    bytes[0] = header_size;
    bytes[1] = static_cast<std::uint8_t>(0x8C | flags);
    std::ranges::copy(data, bytes.begin() + header_size);
    return bytes;
}

Payloads payloads_of(const Bytes& frame, std::size_t payload_size, int frame_number) {
    Payloads payloads;
    const auto room = static_cast<std::ptrdiff_t>(payload_size - Payload::header_size);
    for (auto at = frame.begin(); at != frame.end(); at += std::ssize(payloads.back().data)) {
        payloads.push_back({frame_number % 2, {at, at + std::min(room, frame.end() - at)}});
    }
    payloads.back().flags |= Payload::end_of_frame;
    return payloads;
}

CameraModel::CameraModel(const Behaviour& behaviour)
    : behaviour_(&behaviour), description_(uvc::describe(behaviour.descriptors)) {
    constexpr int terminal = CameraDescriptors::terminal_id;
    constexpr int processing = CameraDescriptors::processing_id;
    controls_ = {{{terminal, 0x02}, {8}},
                 {{terminal, 0x04}, {156, 1, 5000, 0x02}},
                 {{terminal, 0x06}, {behaviour.automatic_focus, 0, 250, 0x08}},
                 {{terminal, 0x08}, {1}},
                 {{processing, 0x04}, {32, 0, 255}},
                 {{processing, 0x05}, {2, 0, 2}},
                 {{processing, 0x0A}, {4000, 2800, 6500, 0x0B}},
                 {{processing, 0x0B}, {1}}};
}

bool CameraModel::request(int code, int selector, int unit, int interface, std::span<std::uint8_t> data) {
    if (unit == 0 && interface == description_.functions.at(0).control_interface) {
        // The request error code: 1 is "not ready", and 6 is "invalid control".
        std::ranges::fill(data, are_controls_ready() ? 6 : 1);
        return true;
    }
    return unit == 0 ? negotiate(code, selector, interface, data) : adjust(code, selector, unit, data);
}

bool CameraModel::are_controls_ready() const {
    return std::chrono::steady_clock::now() >= plugged_ + behaviour_->controls_ready_after;
}

Bytes CameraModel::take_status_report() {
    if (!focus_target_ || std::chrono::steady_clock::now() < focus_arrival_) {
        return {};
    }
    const int focus = controls_.at({CameraDescriptors::terminal_id, focus_selector}).value = *focus_target_;
    focus_target_.reset();
    return {1, CameraDescriptors::terminal_id, 0, focus_selector, 0, static_cast<std::uint8_t>(focus), 0};
}

bool CameraModel::negotiate(int code, int selector, int interface, std::span<std::uint8_t> data) {
    const auto* function = find_by(description_.functions, interface, &uvc::Function::streaming_interface);
    const std::map<int, std::size_t> lengths = {{0x100, 26}, {0x110, 34}, {0x150, 48}};
    if (function == nullptr ||
        data.size() != behaviour_->probe_length.value_or(lengths.at(function->version))) {
        return false;
    }
    // GET_MIN, GET_MAX and GET_DEF, which uvcvideo sends, get the same answer as GET_CUR, but for the
    // quality.
    if (code != set_current) {
        Bytes answer = probe_.empty() ? default_probe(*function, data.size()) : probe_;
        if (code == get_maximum && format_ == "MJPG") {
            uvc::set_field(answer, 12, 2, 9000);
        }
        if (behaviour_->answered_index != 0) {
            answer[2] = answer[3] = behaviour_->answered_index;
        }
        std::ranges::copy(answer, data.begin());
        return true;
    }
    const auto* format = find_by(function->formats, data[2], &live::Format::index);
    const auto* size = format == nullptr ? nullptr : find_by(format->sizes, data[3], &live::FrameSize::index);
    if (size == nullptr || data[2] == behaviour_->refused_format) {
        return false;
    }
    stop();
    format_ = format->pixels.layout == live::PixelLayout::grey ? "GREY" : format->pixels.name;
    size_ = size->size;
    interval_ = std::chrono::nanoseconds(100 * std::int64_t{uvc::field(data, 4, 4)});
    const auto frame_size = static_cast<double>(frame(Scene::right_hand).size());
    const double intervals_per_frame = std::chrono::duration<double>(interval_).count() * 8000;
    payload_size_ = function->settings.at(0).bulk
                        ? behaviour_->bulk_payload
                        : Payload::header_size + cvCeil(frame_size / intervals_per_frame);
    probe_.assign(data.begin(), data.end());
    uvc::set_field(probe_, 18, 4, cvRound(frame_size * behaviour_->stated_frame_size));
    uvc::set_field(probe_, 22, 4, cvRound(static_cast<double>(payload_size_) * behaviour_->stated_payload));
    committed_ = selector == 2;
    return true;
}

bool CameraModel::adjust(int code, int selector, int unit, std::span<std::uint8_t> data) {
    const auto found = controls_.find({unit, selector});
    if (found == controls_.end() || behaviour_->stalls_controls || !are_controls_ready()) {
        return false;
    }
    const bool is_asynchronous = unit == CameraDescriptors::terminal_id && selector == focus_selector &&
                                 behaviour_->focus_time.count() > 0;
    Control& adjusted = found->second;
    if (code != set_current) {
        // The answers to GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_LEN, GET_INFO and GET_DEF.
        const std::array answers = {adjusted.value,
                                    adjusted.min,
                                    adjusted.max,
                                    1,
                                    static_cast<int>(data.size()),
                                    is_asynchronous ? 0x13 : 3,
                                    adjusted.value};
        Bytes answer(data.size());
        uvc::set_field(answer, 0, answer.size(), answers.at(code - get_current));
        std::ranges::copy(answer, data.begin());
        return true;
    }
    const auto value = static_cast<int>(uvc::field(data, 0, data.size()));
    const int manual = adjusted.automatic_selector == 0x02 ? 1 : 0;
    if ((adjusted.automatic_selector != 0 && control(unit, adjusted.automatic_selector) != manual) ||
        (adjusted.max != 0 && (value < adjusted.min || value > adjusted.max))) {
        return false;
    }
    if (is_asynchronous) {
        focus_target_ = value;
        focus_arrival_ = std::chrono::steady_clock::now() + behaviour_->focus_time;
    } else {
        adjusted.value = value;
    }
    return true;
}

const uvc::AltSetting* CameraModel::setting(int interface, int number) const {
    const auto* function = find_by(description_.functions, interface, &uvc::Function::streaming_interface);
    return function == nullptr ? nullptr : find_by(function->settings, number, &uvc::AltSetting::number);
}

void CameraModel::select(int interface, int number) {
    if (const uvc::AltSetting* chosen = setting(interface, number); chosen == nullptr) {
        stop();
    } else if (!chosen->bulk) {
        // Nothing comes through a setting that is too small for the mode.
        committed_ = committed_ && chosen->packet_bytes >= payload_size_;
        payload_size_ = chosen->packet_bytes;
    }
}

void CameraModel::stop() {
    committed_ = false;
    frame_number_ = 0;
    payloads_.clear();
}

Payloads& CameraModel::payloads() {
    const auto now = std::chrono::steady_clock::now();
    if (payloads_.empty() && std::exchange(sending_, false)) {
        // A sensor rests between frames. Without that, a slow machine would do nothing but copy them.
        due_ = std::max(due_, now + std::chrono::milliseconds(15));
    }
    if (committed_ && payloads_.empty() && now >= due_) {
        due_ = now + interval_;
        sending_ = true;
        payloads_ = payloads_of(frame(behaviour_->scene(frame_number_)), payload_size_, frame_number_);
        behaviour_->tamper(frame_number_++, payloads_);
    }
    return payloads_;
}

const Bytes& CameraModel::frame(Scene scene) {
    // Shared by all models, which run on one thread, because drawing takes longer than a plug cycle.
    static std::map<std::tuple<Scene, std::string, int, int, bool, int>, Bytes> frames;
    const int variant = behaviour_->is_frozen ? 0 : frame_number_ % frame_variants;
    Bytes& bytes = frames[{scene, format_, size_.width, size_.height, behaviour_->huffman_tables, variant}];
    if (bytes.empty()) {
        static std::map<std::tuple<Scene, int, int>, cv::Mat> pictures;
        cv::Mat& picture = pictures[{scene, size_.width, size_.height}];
        picture = picture.empty() ? picture_of(scene, size_) : picture;
        bytes = frame_of(variant_of(picture, variant), format_);
        bytes = behaviour_->huffman_tables ? bytes : without_huffman_tables(bytes);
    }
    return bytes;
}

}  // namespace handspan::tests
