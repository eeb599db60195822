#include "proto/vascular/vascular_record.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace handspan::proto {
namespace {

struct FormatRow {
    std::string_view coding;
    int channels = 0;
};

/// Indexed by the value of ImageFormat.
constexpr auto format_rows = std::to_array<FormatRow>({{},
                                                       {"raw", 1},
                                                       {"raw", 3},
                                                       {"jpeg", 1},
                                                       {"jpeg", 3},
                                                       {"jpeg-ls", 1},
                                                       {"jpeg-ls", 3},
                                                       {"jpeg-2000", 1},
                                                       {"jpeg-2000", 3},
                                                       {"jpeg-2000", 4}});

FormatRow row_of(ImageFormat format) {
    const auto value = static_cast<std::size_t>(format);
    return value < format_rows.size() ? format_rows.at(value) : FormatRow();
}

ImageFormat format_for(std::string_view coding, int channels) {
    for (std::size_t value = 1; value < format_rows.size(); ++value) {
        if (format_rows.at(value).coding == coding &&
            format_rows.at(value).channels == std::min(channels, 4)) {
            return static_cast<ImageFormat>(value);
        }
    }
    throw std::invalid_argument(fmt::format(
        "the record would break clause 7.6.4: {} cannot hold {} channels, and more than three need jpeg-2000",
        coding, channels));
}

/// Resets fields to their defaults, and adds each one that had a value to the list of losses.
class FieldDropper {
public:
    FieldDropper(std::string owner, std::vector<std::string>& lost)
        : owner_(std::move(owner)), lost_(&lost) {}

    template <class Field>
    void operator()(Field& field, const char* name) const {
        if (std::exchange(field, {}) != Field()) {
            lost_->push_back(fmt::format("the {} of {}", name, owner_));
        }
    }

private:
    std::string owner_;
    std::vector<std::string>* lost_;
};

}  // namespace

std::string_view coding_of(ImageFormat format) {
    return row_of(format).coding;
}

int least_channels_of(ImageFormat format) {
    return row_of(format).channels;
}

void VascularImage::describe(Edition edition, std::string_view coding, int columns, int rows, int channels,
                             int depth) {
    if (!std::in_range<std::uint16_t>(columns) || !std::in_range<std::uint16_t>(rows)) {
        throw std::invalid_argument("the record would break clause 8.3.9: a side has at most 65,535 pixels");
    }
    format = format_for(coding, channels);
    width = static_cast<std::uint16_t>(columns);
    height = static_cast<std::uint16_t>(rows);
    // The 2007 edition leaves the depth of a compressed image to its own header (8.3.4).
    bits = static_cast<std::uint16_t>(edition == Edition::of_2007 && coding != "raw" ? 0 : depth);
}

CaptureTime capture_time_of(std::chrono::system_clock::time_point time) {
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date = day;
    const std::chrono::hh_mm_ss clock(std::chrono::floor<std::chrono::milliseconds>(time) - day);
    const auto number = [](auto value) { return static_cast<int>(value); };
    return {number(date.year()),
            number(static_cast<unsigned>(date.month())),
            number(static_cast<unsigned>(date.day())),
            number(clock.hours().count()),
            number(clock.minutes().count()),
            number(clock.seconds().count()),
            number(clock.subseconds().count())};
}

VascularRecord in_edition(VascularRecord record, Edition edition, std::vector<std::string>& lost) {
    if (std::exchange(record.edition, edition) == edition) {
        return record;
    }
    // The 2011 edition allows a device's type only together with its vendor.
    FieldDropper("the record", lost)(record.device_id, "capture device");
    const auto has_first_device = [&](const VascularImage& image) {
        return image.device_type == record.images[0].device_type &&
               image.device_vendor == record.images[0].device_vendor;
    };
    if (!record.images.empty() && std::ranges::all_of(record.images, has_first_device)) {
        record.device_id = record.images[0].device_type;
    }
    int number = 0;
    for (VascularImage& image : record.images) {
        const FieldDropper drop(fmt::format("image {}", ++number), lost);
        image.device_type = record.device_id != 0 ? 0 : image.device_type;
        drop(image.time, "capture time");
        drop(image.technology, "device technology");
        drop(image.device_vendor, "device vendor");
        drop(image.device_type, "device type");
        drop(image.qualities, "quality blocks");
        drop(image.extended, "extended data");
        int other_light = image.illumination & light::other;
        drop(other_light, "other illumination");
        image.illumination &= light::other - 1;
    }
    return record;
}

}  // namespace handspan::proto
