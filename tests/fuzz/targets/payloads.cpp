// An input is a format, colour or not, and a bulk payload's size; then transfers, each after its length.
#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "drivers/live/frame_decoder.h"
#include "drivers/usb/uvc/frame_assembler.h"
#include "tests/fuzz/target.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::fuzz {
namespace {

using drivers::live::PixelLayout;

const cv::Size streamed_size(16, 12);
constexpr std::uint8_t lost_transfer = 255;
constexpr std::size_t seed_payload_size = 128;

struct StreamFormat {
    const char* name;
    PixelLayout layout;
};

constexpr auto stream_formats = std::to_array<StreamFormat>({{"GREY", PixelLayout::grey},
                                                             {"Y16", PixelLayout::grey16},
                                                             {"YUYV", PixelLayout::yuyv},
                                                             {"UYVY", PixelLayout::uyvy},
                                                             {"NV12", PixelLayout::nv12},
                                                             {"YU12", PixelLayout::i420},
                                                             {"MJPG", PixelLayout::mjpeg}});

Bytes valid_frame(const StreamFormat& format) {
    return tests::frame_of(cv::Mat3b(streamed_size, {40, 120, 200}), format.name);
}

std::vector<Bytes> payloads_of(ByteSpan frame, int frame_id) {
    std::vector<Bytes> payloads;
    while (!frame.empty()) {
        const ByteSpan data = frame.first(std::min(frame.size(), seed_payload_size - 2));
        frame = frame.subspan(data.size());
        payloads.push_back({2, static_cast<std::uint8_t>(0x80 | (frame.empty() ? 2 : 0) | frame_id)});
        append(payloads.back(), data);
    }
    return payloads;
}

/// With `bulk_payload_size` 0, each transfer is an isochronous packet. Two undamaged frames follow the input.
std::vector<Bytes> assembled(ByteSpan transfers, PixelLayout layout, std::size_t bulk_payload_size,
                             const Bytes& valid) {
    std::vector<Bytes> frames;
    drivers::uvc::FrameAssembler assembler(
        layout, streamed_size, [&](Bytes& frame) { frames.push_back(std::exchange(frame, {})); }, [] {});
    while (!transfers.empty()) {
        const std::size_t length = take_byte(transfers);
        const ByteSpan transfer =
            transfers.first(length == lost_transfer ? 0 : std::min(length, transfers.size()));
        transfers = transfers.subspan(transfer.size());
        if (length == lost_transfer) {
            assembler.mark_lost();
        } else if (bulk_payload_size == 0) {
            assembler.add_payload(transfer);
        } else {
            constexpr std::size_t packet_size = 8;
            assembler.add_bulk(transfer, transfer.empty() || transfer.size() % packet_size != 0,
                               bulk_payload_size);
        }
    }
    for (const int frame_id : {0, 1}) {
        for (const Bytes& payload : payloads_of(valid, frame_id)) {
            assembler.add_payload(payload);
        }
    }
    return frames;
}

void check_payloads(ByteSpan input) {
    const StreamFormat& format = stream_formats.at(take_byte(input) % stream_formats.size());
    const bool colour = take_byte(input) % 2 == 1;
    const std::size_t bulk_payload_size = take_byte(input);
    const Bytes valid = valid_frame(format);
    const std::vector<Bytes> frames = assembled(input, format.layout, bulk_payload_size, valid);
    require(!frames.empty() && frames.back() == valid, "a stream recovers within one frame");

    drivers::live::FrameDecoder decoder;
    drivers::live::FrameDecoder part_decoder;
    drivers::live::FrameDecoder reducing_decoder;
    for (const Bytes& bytes : frames) {
        drivers::live::RawFrame frame = {{format.layout, streamed_size}, bytes};
        // A decoder keeps the tables of earlier frames, so each way of decoding has its own.
        const bool has_part = !part_decoder.decode(frame, colour, cv::Rect(9, 3, 4, 2)).empty();
        const bool has_reduced = !reducing_decoder.decode_reduced(frame, colour).empty();
        require(bytes != valid || (has_part && has_reduced), "a whole frame decodes in part and reduced");
        const cv::Mat pixels = decoder.decode(frame, colour);
        if (pixels.empty()) {
            require(format.layout == PixelLayout::mjpeg && bytes != valid,
                    "a whole frame decodes, after any other");
        } else {
            require(pixels.size() == streamed_size &&
                        (pixels.type() == CV_8UC1 || (colour && pixels.type() == CV_8UC3)),
                    "a frame has the mode's size, in 8-bit grey or BGR");
        }
    }
}

Bytes stream_seed(std::uint8_t format, std::uint8_t bulk_payload_size, const Bytes& frame) {
    Bytes seed = {format, static_cast<std::uint8_t>(bulk_payload_size == 0 ? 1 : 0), bulk_payload_size};
    for (const int frame_id : {1, 0}) {
        for (const Bytes& payload : payloads_of(frame, frame_id)) {
            seed.push_back(static_cast<std::uint8_t>(payload.size()));
            append(seed, payload);
        }
    }
    return seed;
}

std::vector<Bytes> payloads_seeds() {
    std::vector<Bytes> seeds;
    std::uint8_t number = 0;
    for (const StreamFormat& format : stream_formats) {
        const Bytes frame = valid_frame(format);
        seeds.push_back(stream_seed(number, 0, frame));
        seeds.push_back(stream_seed(number, seed_payload_size, frame));
        if (format.layout == PixelLayout::mjpeg) {
            seeds.push_back(stream_seed(number, 0, tests::without_huffman_tables(frame)));
        }
        ++number;
    }
    return seeds;
}

}  // namespace

Target payloads_target() {
    return {check_payloads, payloads_seeds};
}

}  // namespace handspan::fuzz
