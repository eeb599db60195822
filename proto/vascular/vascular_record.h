#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "proto/violation.h"

// The vascular image record of ISO/IEC 19794-9. Numbers in brackets are clauses of the 2011 edition.
// Each enum uses the values of its field. After reading a file, it may also hold a reserved value.
namespace handspan::proto {

constexpr std::array<std::uint8_t, 4> vascular_format_identifier = {'V', 'I', 'R', 0};

enum class Edition : std::uint16_t { of_2007 = 2007, of_2011 = 2011 };

// NOLINTBEGIN(performance-enum-size): as wide as their fields.
enum class BodyPart : std::uint16_t { undefined, hand_back, palm, finger_back, finger_front };
enum class ImageFormat : std::uint16_t {
    undefined,
    mono_raw,
    rgb_raw,
    mono_jpeg,
    rgb_jpeg,
    mono_jpeg_ls,
    rgb_jpeg_ls,
    mono_jpeg_2000,
    rgb_jpeg_2000,
    multichannel_jpeg_2000
};
// NOLINTEND(performance-enum-size)
enum class WhichHand : std::uint8_t { undefined, right, left };
enum class WhichFinger : std::uint8_t { undefined, thumb, index, middle, ring, little };
enum class ImagingMethod : std::uint8_t { undefined, transparency, reflectance };
enum class Flip : std::uint8_t { undefined, none, horizontal, vertical, both };

/// Bits of the illumination field. Only the 2007 edition has `other`.
namespace light {
constexpr std::uint8_t near_infrared = 1;
constexpr std::uint8_t mid_infrared = 2;
constexpr std::uint8_t visible = 4;
constexpr std::uint8_t other = 128;
}  // namespace light

/// raw, jpeg, jpeg-ls or jpeg-2000; empty for an undefined or reserved format.
std::string_view coding_of(ImageFormat format);
/// The format's number of channels: 1 or 3, or 4 for a format that has more than three.
int least_channels_of(ImageFormat format);

/// Year, month, day, hour, minute, second and millisecond in UTC, as far as they are known (8.3.3).
using CaptureTime = std::vector<int>;
inline constexpr std::array capture_time_field_sizes = {2, 1, 1, 1, 1, 1, 2};

CaptureTime capture_time_of(std::chrono::system_clock::time_point time);

struct QualityBlock {
    static constexpr std::uint8_t failed = 255;

    std::uint8_t score = 0;  ///< 0 to 100, or `failed`.
    std::uint16_t vendor = 0;
    std::uint16_t algorithm = 0;
    bool operator==(const QualityBlock&) const = default;
};

/// An area of extended data (8.4). Its content is not parsed, because our copy of the standard ends before
/// the layouts.
struct ExtendedArea {
    std::uint16_t type = 0;
    Bytes data;
    bool operator==(const ExtendedArea&) const = default;
};

/// One image of a record. In the numeric fields, 0 means undefined.
struct VascularImage {
    BodyPart part = BodyPart::undefined;
    std::uint16_t width = 0;
    std::uint16_t height = 0;
    std::uint16_t bits = 0;  ///< For each channel.
    WhichHand hand = WhichHand::undefined;
    WhichFinger finger = WhichFinger::undefined;
    ImagingMethod method = ImagingMethod::undefined;
    Flip flip = Flip::undefined;
    std::uint16_t rotation = 0;  ///< From the standard pose, in 65,536ths of a turn.
    ImageFormat format = ImageFormat::undefined;
    std::uint8_t illumination = 0;
    bool plain_background = false;
    std::uint16_t horizontal_ppcm = 0;
    std::uint16_t vertical_ppcm = 0;
    std::uint8_t aspect_y = 0;
    std::uint8_t aspect_x = 0;
    Bytes data;  ///< The pixels, coded as `format` says.

    // Only the 2011 edition has the rest.
    CaptureTime time;
    std::uint8_t technology = 0;  ///< 1 is a CCD or CMOS camera.
    std::uint16_t device_vendor = 0;
    std::uint16_t device_type = 0;
    std::vector<QualityBlock> qualities;
    std::vector<ExtendedArea> extended;

    /// Sets the format, size and depth that describe `data`. Throws std::invalid_argument if the standard
    /// cannot express them.
    void describe(Edition edition, std::string_view coding, int columns, int rows, int channels, int depth);
    /// The size of `data` if it is raw.
    [[nodiscard]] std::size_t raw_size() const {
        return std::size_t{width} * height * least_channels_of(format) * ((bits + 7) / 8);
    }
    bool operator==(const VascularImage&) const = default;
};

struct VascularRecord {
    Edition edition = Edition::of_2011;
    std::vector<VascularImage> images;
    std::uint16_t device_id = 0;  ///< Only in the 2007 edition.
    bool operator==(const VascularRecord&) const = default;
};

/// Throws std::invalid_argument, naming the clause, rather than write a record that does not conform.
Bytes write_vascular_record(const VascularRecord& record);

/// Reads as much of a damaged record as possible, and appends every violation to `violations`.
VascularRecord read_vascular_record(ByteSpan bytes, Violations& violations);

/// Converts a record to `edition`. Fields that this edition lacks are dropped and listed in `lost`. For the
/// 2011 edition, the caller must set each image's depth.
VascularRecord in_edition(VascularRecord record, Edition edition, std::vector<std::string>& lost);

}  // namespace handspan::proto
