#include "drivers/usb/uvc/descriptors.h"

#include <algorithm>
#include <utility>

#include "drivers/usb/uvc/fields.h"
#include "drivers/usb/uvc/format_guid.h"

namespace handspan::drivers::uvc {
namespace {

constexpr std::uint8_t device_type = 0x01;
constexpr std::uint8_t configuration_type = 0x02;
constexpr std::uint8_t interface_type = 0x04;
constexpr std::uint8_t endpoint_type = 0x05;
constexpr std::uint8_t class_interface_type = 0x24;
constexpr std::uint8_t companion_type = 0x30;

constexpr std::uint32_t video_control_class = 0x010E;
constexpr std::uint32_t video_streaming_class = 0x020E;

constexpr std::uint8_t control_header = 0x01;
constexpr std::uint8_t input_terminal = 0x02;
constexpr std::uint8_t processing_unit = 0x05;
constexpr std::uint32_t camera_terminal_type = 0x0201;

constexpr std::uint8_t input_header = 0x01;
constexpr std::uint8_t raw_format = 0x04;
constexpr std::uint8_t raw_frame = 0x05;
constexpr std::uint8_t jpeg_format = 0x06;
constexpr std::uint8_t jpeg_frame = 0x07;
constexpr std::uint8_t frame_based_format = 0x10;
constexpr std::uint8_t frame_based_frame = 0x11;

constexpr live::Interval usual_interval = 333333;

std::uint8_t byte_at(ByteSpan descriptor, std::size_t offset) {
    return static_cast<std::uint8_t>(field(descriptor, offset));
}

/// `offset` is that of bControlSize, which bmControls follows.
Unit unit_with_controls_at(ByteSpan descriptor, std::size_t offset) {
    const std::size_t size = std::min(field(descriptor, offset), 4U);
    return {byte_at(descriptor, 3), field(descriptor, offset + 1, size)};
}

live::PixelFormat pixel_format_in(ByteSpan descriptor) {
    live::PixelFormat format = format_of_guid(descriptor.subspan(5, 16));
    // Intel's infrared format has 16 bits in some cameras, and 8 in others. Only bBitsPerPixel tells.
    if (format.layout == live::PixelLayout::grey16 && field(descriptor, 21) == 8) {
        format.layout = live::PixelLayout::grey;
    }
    return format;
}

live::FrameSize frame_size_in(ByteSpan descriptor) {
    constexpr std::size_t list = 26;
    const std::size_t count_at = descriptor[2] == frame_based_frame ? 21 : 25;
    const std::size_t count = field(descriptor, count_at);
    live::FrameSize frame = {
        descriptor[3],
        {static_cast<int>(field(descriptor, 5, 2)), static_cast<int>(field(descriptor, 7, 2))}};
    for (std::size_t i = 0; i < (count == 0 ? 2 : count) && list + 4 * i + 4 <= descriptor.size(); ++i) {
        if (const live::Interval interval = field(descriptor, list + 4 * i, 4); interval != 0) {
            frame.intervals.push_back(interval);
        }
    }
    if (count == 0 && frame.intervals.size() == 2 && frame.intervals[0] < frame.intervals[1]) {
        frame.step = std::max(field(descriptor, list + 8, 4), 1U);
    }
    if (frame.intervals.empty()) {
        const live::Interval standard = field(descriptor, count_at - 4, 4);
        frame.intervals = {standard != 0 ? standard : usual_interval};
    }
    return frame;
}

/// Takes the descriptors of one configuration in order.
class ConfigurationReader {
public:
    void read(ByteSpan descriptor) {
        const std::uint8_t type = descriptor[1];
        if (type == interface_type) {
            begin_interface(descriptor);
        } else if (class_ == video_control_class && type == class_interface_type) {
            read_control(descriptor);
        } else if (class_ == video_control_class && type == endpoint_type) {
            read_status_endpoint(descriptor);
        } else if (class_ == video_streaming_class && type == class_interface_type) {
            read_streaming(descriptor);
        } else if (class_ == video_streaming_class && type == endpoint_type) {
            read_endpoint(descriptor);
        } else if (type == companion_type && after_isochronous_) {
            read_companion(descriptor);
        }
        after_isochronous_ = after_isochronous_ && type == endpoint_type;
    }

    [[nodiscard]] std::vector<Function> functions() const {
        std::vector<Function> functions;
        for (const Streaming& streaming : streams_) {
            const auto listing = std::ranges::find_if(controls_, [&](const Control& control) {
                return std::ranges::count(control.streams, streaming.number) > 0;
            });
            if (streaming.formats.empty() || (listing == controls_.end() && streaming.controls_before == 0)) {
                continue;
            }
            Function function = listing != controls_.end()
                                    ? listing->function
                                    : controls_[streaming.controls_before - 1].function;
            function.streaming_interface = streaming.number;
            function.formats = streaming.formats;
            function.settings = video_settings(streaming);
            functions.push_back(std::move(function));
        }
        return functions;
    }

private:
    struct Control {
        Function function;
        Bytes streams;
    };

    struct Streaming {
        std::uint8_t number = 0;
        std::size_t controls_before = 0;
        std::uint8_t endpoint = 0;
        std::vector<live::Format> formats;
        std::vector<AltSetting> settings;
    };

    /// Keeps the settings of the video endpoint; a second endpoint carries still images. If the input header
    /// names an endpoint that does not exist, the first endpoint is used.
    static std::vector<AltSetting> video_settings(const Streaming& streaming) {
        std::vector<AltSetting> settings = streaming.settings;
        std::erase_if(settings, [](const AltSetting& setting) { return setting.packet_bytes == 0; });
        const bool named = std::ranges::count(settings, streaming.endpoint, &AltSetting::endpoint) > 0;
        const std::uint8_t endpoint = named || settings.empty() ? streaming.endpoint : settings[0].endpoint;
        std::erase_if(settings, [&](const AltSetting& setting) { return setting.endpoint != endpoint; });
        return settings;
    }

    void begin_interface(ByteSpan descriptor) {
        const std::uint8_t number = byte_at(descriptor, 2);
        setting_ = byte_at(descriptor, 3);
        class_ = field(descriptor, 5, 2);
        frame_subtype_.reset();
        if (class_ == video_control_class) {
            controls_.push_back({{.control_interface = number}});
        } else if (class_ == video_streaming_class) {
            stream_ = std::ranges::find(streams_, number, &Streaming::number) - streams_.begin();
            if (stream_ == streams_.size()) {
                streams_.push_back({number, controls_.size()});
            }
        }
    }

    void read_control(ByteSpan descriptor) {
        Function& function = controls_.back().function;
        const std::uint8_t subtype = byte_at(descriptor, 2);
        if (subtype == control_header && descriptor.size() >= 12) {
            function.version = static_cast<std::uint16_t>(field(descriptor, 3, 2));
            controls_.back().streams.assign(descriptor.begin() + 12, descriptor.end());
        } else if (subtype == input_terminal && field(descriptor, 4, 2) == camera_terminal_type &&
                   function.camera_terminal.controls == 0) {
            function.camera_terminal = unit_with_controls_at(descriptor, 14);
        } else if (subtype == processing_unit && function.processing_unit.controls == 0) {
            function.processing_unit = unit_with_controls_at(descriptor, 7);
        }
    }

    void read_status_endpoint(ByteSpan descriptor) {
        const bool is_incoming_interrupt =
            (field(descriptor, 2) & 0x80) != 0 && (field(descriptor, 3) & 3) == 3;
        if (const std::uint32_t size = field(descriptor, 4, 2) & 0x7FF; is_incoming_interrupt && size > 0) {
            controls_.back().function.status_endpoint = descriptor[2];
            controls_.back().function.status_packet_bytes = size;
        }
    }

    void read_streaming(ByteSpan descriptor) {
        Streaming& streaming = streams_[stream_];
        const std::uint8_t subtype = byte_at(descriptor, 2);
        if (subtype == input_header) {
            streaming.endpoint = byte_at(descriptor, 6);
        } else if (subtype == jpeg_format && descriptor.size() >= 5) {
            streaming.formats.push_back({descriptor[3], live::v4l2_format("MJPG")});
            frame_subtype_ = jpeg_frame;
        } else if ((subtype == raw_format || subtype == frame_based_format) && descriptor.size() >= 21) {
            streaming.formats.push_back({descriptor[3], pixel_format_in(descriptor)});
            frame_subtype_ = subtype == raw_format ? raw_frame : frame_based_frame;
        } else if (subtype == frame_subtype_ && descriptor.size() >= 26) {
            streaming.formats.back().sizes.push_back(frame_size_in(descriptor));
        }
    }

    void read_endpoint(ByteSpan descriptor) {
        const std::uint8_t address = byte_at(descriptor, 2);
        const std::uint32_t kind = field(descriptor, 3) & 3;
        const bool incoming = (address & 0x80) != 0;
        const bool bulk = incoming && kind == 2;
        after_isochronous_ = incoming && kind == 1;
        if (bulk || after_isochronous_) {
            // Bits 11 and 12 count the further transactions of a high-bandwidth endpoint.
            const std::uint32_t size = field(descriptor, 4, 2);
            const std::uint32_t transactions = bulk ? 1 : 1 + (size >> 11 & 3);
            const std::uint32_t period = 1U << (std::clamp(field(descriptor, 6), 1U, 16U) - 1);
            streams_[stream_].settings.push_back(
                {setting_, address, bulk, (size & 0x7FF) * transactions, period});
        }
    }

    void read_companion(ByteSpan descriptor) {
        std::uint32_t& bytes = streams_[stream_].settings.back().packet_bytes;
        const std::uint32_t stated = field(descriptor, 4, 2);
        const std::uint32_t bursts = (1 + (field(descriptor, 2) & 15)) * (1 + (field(descriptor, 3) & 3));
        // A SuperSpeedPlus endpoint states 1 here.
        bytes = stated > 1 ? stated : bytes * bursts;
    }

    std::vector<Control> controls_;
    std::vector<Streaming> streams_;
    std::size_t stream_ = 0;
    std::uint32_t class_ = 0;
    std::uint8_t setting_ = 0;
    std::optional<std::uint8_t> frame_subtype_;
    bool after_isochronous_ = false;
};

}  // namespace

bool starts_like_descriptors(ByteSpan bytes) {
    const std::uint32_t start = field(bytes, 0, 2);
    return start == (device_type << 8 | 18) || start == (configuration_type << 8 | 9);
}

Description describe(ByteSpan bytes) {
    Description description;
    ConfigurationReader reader;
    std::size_t promised = 0;
    while (bytes.size() >= 2 && bytes[0] >= 2) {
        const ByteSpan descriptor = bytes.first(std::min<std::size_t>(bytes[0], bytes.size()));
        if (descriptor[1] == device_type && descriptor.size() >= 12 && !description.id) {
            description.id = {static_cast<std::uint16_t>(field(descriptor, 8, 2)),
                              static_cast<std::uint16_t>(field(descriptor, 10, 2))};
        } else if (descriptor[1] == configuration_type) {
            if (!reader.functions().empty()) {
                break;
            }
            reader = {};
            description.configuration = byte_at(descriptor, 5);
            promised = field(descriptor, 2, 2);
        }
        reader.read(descriptor);
        promised -= std::min(promised, descriptor.size());
        bytes = bytes.subspan(descriptor.size());
    }
    description.functions = reader.functions();
    description.cut_short = promised > 0 || description.configuration == 0;
    return description;
}

std::vector<std::vector<live::Format>> streamable_formats(const Description& description) {
    std::vector<std::vector<live::Format>> formats(description.functions.size());
    std::ranges::transform(description.functions, formats.begin(), [](const Function& function) {
        return function.settings.empty() ? std::vector<live::Format>() : function.formats;
    });
    return formats;
}

}  // namespace handspan::drivers::uvc
