#include "proto/vascular/image_header.h"

#include <array>
#include <chrono>
#include <set>
#include <utility>

namespace handspan::proto {
namespace {

constexpr std::size_t quality_count_at = 18;

/// Reads the consecutive fields of a header.
class Cursor {
public:
    explicit Cursor(const Section& section) : section_(&section) {}

    template <class Value>
    void take(Value& value, int size = sizeof(Value)) {
        value = static_cast<Value>(number(size));
    }

    std::size_t number(int size) {
        last_ = std::exchange(next_, next_ + size);
        return section_->number(last_, size);
    }

    /// Unless `holds`, reports a violation at the field that was read last.
    void expect(bool holds, const char* clause, const char* message) const {
        if (!holds) {
            section_->report(clause, last_, message);
        }
    }

private:
    const Section* section_;
    std::size_t last_ = 0;
    std::size_t next_ = 0;
};

/// Whether the last element of `time` is in range. Hour, minute and second start at 0, although Table 3
/// says 1.
bool fits_time(const CaptureTime& time) {
    constexpr std::array least = {1, 1, 1, 0, 0, 0, 0};
    constexpr std::array most = {65534, 12, 31, 23, 59, 59, 999};
    const std::size_t last = time.size() - 1;
    // The calendar repeats itself after 400 years.
    return time[last] >= least.at(last) && time[last] <= most.at(last) &&
           (last != 2 || (std::chrono::year(time[0] % 400) / time[1] / time[2]).ok());
}

CaptureTime read_capture_time(Cursor& cursor) {
    CaptureTime time;
    bool is_known = true;
    for (const int size : capture_time_field_sizes) {
        const auto value = static_cast<int>(cursor.number(size));
        if (value == (1 << 8 * size) - 1) {
            is_known = false;
        } else if (is_known) {
            time.push_back(value);
            cursor.expect(fits_time(time), "8.3.3", "a part of the capture time is out of range");
        } else {
            cursor.expect(false, "8.3.3",
                          "a part of the capture time is given, but a coarser one is unknown");
        }
    }
    return time;
}

void read_capture_fields(Cursor& cursor, VascularImage& image) {
    image.time = read_capture_time(cursor);
    cursor.take(image.technology);
    cursor.expect(image.technology <= 1, "8.3.4", "the device technology is reserved");
    cursor.take(image.device_vendor);
    cursor.take(image.device_type);
    cursor.expect(image.device_vendor != 0 || image.device_type == 0, "8.3.6",
                  "the device has a type but no vendor");
    image.qualities.resize(cursor.number(1));
    std::set<std::pair<int, int>> algorithms;
    for (QualityBlock& quality : image.qualities) {
        cursor.take(quality.score);
        cursor.expect(quality.score <= 100 || quality.score == QualityBlock::failed, "8.3.7.2",
                      "a quality score is neither 0 to 100 nor 255");
        cursor.take(quality.vendor);
        cursor.take(quality.algorithm);
        cursor.expect(algorithms.emplace(quality.vendor, quality.algorithm).second, "8.3.7.2",
                      "two quality scores are from the same algorithm");
    }
}

void read_position(Cursor& cursor, VascularImage& image, const char* clause) {
    const std::size_t bits = cursor.number(2);
    image.hand = static_cast<WhichHand>(bits & 3);
    image.finger = static_cast<WhichFinger>(bits >> 2 & 7);
    image.method = static_cast<ImagingMethod>(bits >> 5 & 3);
    image.flip = static_cast<Flip>(bits >> 7 & 7);
    cursor.expect(image.hand <= WhichHand::left, clause, "the hand is reserved");
    cursor.expect(image.finger <= WhichFinger::little, clause, "the finger is reserved");
    cursor.expect(image.method <= ImagingMethod::reflectance, clause, "the imaging method is reserved");
    cursor.expect(image.flip <= Flip::both, clause, "the flip is reserved");
    cursor.expect(bits >> 10 == 0, clause, "bits 11 to 16 of the position are not zero");
}

void read_image_fields(Cursor& cursor, VascularImage& image, Edition edition) {
    const VascularLayout layout = layout_of(edition);
    const auto& clauses = layout.clauses;
    cursor.take(image.width);
    cursor.take(image.height);
    const Cursor at_size = cursor;
    cursor.take(image.bits, layout.depth_size);
    const Cursor at_depth = cursor;
    read_position(cursor, image, clauses.position);
    cursor.take(image.rotation);
    cursor.take(image.format);
    cursor.expect(image.format <= ImageFormat::multichannel_jpeg_2000, clauses.format,
                  "the image format is reserved");

    const bool is_raw = coding_of(image.format) == "raw";
    at_size.expect(!is_raw || (image.width > 0 && image.height > 0), clauses.size,
                   "a raw image has no width or height");
    if (edition == Edition::of_2011) {
        at_depth.expect(image.bits >= 7 && image.bits <= 16, clauses.depth, "the depth is not 7 to 16 bits");
    } else {
        at_depth.expect(image.bits >= 7 || (image.bits == 0 && !is_raw), clauses.depth,
                        "the depth is less than 7 bits");
    }

    cursor.take(image.illumination);
    cursor.expect((image.illumination & ~layout.known_lights) == 0, clauses.illumination,
                  "the illumination is reserved");
    const std::size_t background = cursor.number(1);
    image.plain_background = background == 1;
    cursor.expect(background <= 1, clauses.background, "the background is reserved");
    cursor.take(image.horizontal_ppcm);
    cursor.take(image.vertical_ppcm);
    cursor.take(image.aspect_y);
    cursor.take(image.aspect_x);
    cursor.expect((image.aspect_y == 0) == (image.aspect_x == 0), clauses.aspect,
                  "one side of the pixel aspect ratio is zero");
}

}  // namespace

std::size_t image_header_size(ByteSpan bytes, Edition edition) {
    return layout_of(edition).image_header_size +
           (edition == Edition::of_2011 ? quality_block_size * bytes[quality_count_at] : 0);
}

VascularImage read_image_header(const Section& header, Edition edition) {
    const bool is_of_2007 = edition == Edition::of_2007;
    Cursor cursor(header);
    VascularImage image;
    if (!is_of_2007) {
        cursor.number(4);
        read_capture_fields(cursor, image);
    }
    cursor.take(image.part);
    cursor.expect(image.part <= BodyPart::finger_front, layout_of(edition).clauses.part,
                  "the image type is reserved");
    cursor.number(is_of_2007 ? 4 : 0);
    read_image_fields(cursor, image, edition);
    cursor.expect(!is_of_2007 || cursor.number(6) == 0, "8.3", "the reserved bytes are not zero");
    return image;
}

}  // namespace handspan::proto
