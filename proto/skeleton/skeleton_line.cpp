#include "proto/skeleton/skeleton_line.h"

#include <fmt/format.h>

#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace handspan::proto {
namespace {

constexpr int minutia_type_bits = 2;
constexpr int element_count_bits = 8;
constexpr int end_quarter_bits = 2;

void check_widths(SkeletonWidths widths) {
    const auto check = [](const char* field, int width, int least, int most) {
        if (width < least || width > most) {
            throw std::invalid_argument(
                fmt::format("{} must have {} to {} bits, not {}", field, least, most, width));
        }
    };
    check("a minutia's direction", widths.direction, SkeletonWidths::min_direction,
          SkeletonWidths::max_direction);
    check("a coordinate", widths.coordinate, SkeletonWidths::min_coordinate, SkeletonWidths::max_coordinate);
    check("a change of direction", widths.change, SkeletonWidths::min_change, SkeletonWidths::max_change);
}

/// A one followed by zeros: the most negative number of that width.
std::uint32_t switch_code(SkeletonWidths widths) {
    return std::uint32_t{1} << (widths.change - 1);
}

class LineWriter {
public:
    explicit LineWriter(SkeletonWidths widths) : widths_(widths) {}

    void write(const SkeletonLine& line) {
        if (line.segments.empty() || (line.end && (!is_real(line.end->type) || line.end_quarter != 0))) {
            throw std::invalid_argument(
                "a line needs a start, and ends at a real minutia or else in a quarter of its last element");
        }
        for (const SkeletonSegment& segment : line.segments) {
            if (&segment != line.segments.data() && segment.start.type != MinutiaType::virtual_continuation) {
                throw std::invalid_argument("only a virtual continuation may interrupt a line");
            }
            write(segment.start);
            put(segment.elements.size(), element_count_bits, "the number of direction elements");
            for (const int element : segment.elements) {
                write_element(element);
            }
        }
        if (line.end) {
            write(*line.end);
        } else {
            put_type(MinutiaType::virtual_ending);
            put(line.end_quarter, end_quarter_bits, "the position of a virtual ending");
        }
        align();
    }

    Bytes take() { return std::move(bytes_); }

private:
    /// A minutia always starts a byte. Where its type would not, the type is written twice.
    void write(const Minutia& minutia) {
        if (free_bits_ != 0) {
            put_type(minutia.type);
            align();
        }
        put_type(minutia.type);
        put(minutia.direction, widths_.direction, "a direction");
        put(minutia.x, widths_.coordinate, "an x coordinate");
        put(minutia.y, widths_.coordinate, "a y coordinate");
    }

    void write_element(int element) {
        const std::uint32_t reserved = switch_code(widths_);
        if (element != resolution_switch && std::cmp_greater_equal(std::abs(element), reserved)) {
            throw std::invalid_argument(
                fmt::format("a change of direction by {} does not fit {} bits", element, widths_.change));
        }
        put(element == resolution_switch ? reserved : static_cast<std::uint32_t>(element) % (2 * reserved),
            widths_.change, "a change");
    }

    void put_type(MinutiaType type) {
        put(static_cast<std::size_t>(type), minutia_type_bits, "a minutia's type");
    }

    void put(std::size_t value, int width, std::string_view field) {
        if (value >> width != 0) {
            throw std::invalid_argument(fmt::format("{} of {} does not fit {} bits", field, value, width));
        }
        for (int bit = width - 1; bit >= 0; --bit) {
            if (free_bits_ == 0) {
                bytes_.push_back(0);
                free_bits_ = 8;
            }
            bytes_.back() |= static_cast<std::uint8_t>((value >> bit & 1) << --free_bits_);
        }
    }

    void align() { free_bits_ = 0; }

    SkeletonWidths widths_;
    Bytes bytes_;
    int free_bits_ = 0;
};

class LineReader {
public:
    LineReader(ByteSpan data, SkeletonWidths widths) : data_(data), widths_(widths) {}

    SkeletonData read_all() {
        while (bit_ < 8 * data_.size()) {
            const std::size_t offset = bit_ / 8;
            try {
                result_.lines.push_back(read_line());
                result_.offsets.push_back(offset);
            } catch (const std::out_of_range&) {
                add_violation(offset, "the data ends within the line that starts here. Check the widths");
                break;
            }
        }
        return std::move(result_);
    }

private:
    SkeletonLine read_line() {
        SkeletonLine line;
        line.segments.push_back(read_segment(take_type()));
        for (;;) {
            const MinutiaType type = read_end_type();
            if (type == MinutiaType::virtual_continuation) {
                line.segments.push_back(read_segment(type));
                continue;
            }
            if (type == MinutiaType::virtual_ending) {
                line.end_quarter = take(end_quarter_bits);
            } else {
                line.end = read_minutia(type);
            }
            skip_padding();
            return line;
        }
    }

    SkeletonSegment read_segment(MinutiaType type) {
        SkeletonSegment segment = {read_minutia(type), std::vector<int>(take(element_count_bits))};
        const auto reserved = static_cast<int>(switch_code(widths_));
        for (int& element : segment.elements) {
            const auto code = static_cast<int>(take(widths_.change));
            element = code == reserved ? resolution_switch : code - (code > reserved ? 2 * reserved : 0);
        }
        return segment;
    }

    Minutia read_minutia(MinutiaType type) {
        return {type, take(widths_.direction), take(widths_.coordinate), take(widths_.coordinate)};
    }

    MinutiaType read_end_type() {
        const bool is_aligned = bit_ % 8 == 0;
        const MinutiaType type = take_type();
        if (!is_aligned && type != MinutiaType::virtual_ending) {
            skip_padding();
            if (const MinutiaType repeated = take_type(); repeated != type) {
                add_violation(bit_ / 8,
                              fmt::format("the type {} is repeated as {}", name_of(type), name_of(repeated)));
            }
        }
        return type;
    }

    void skip_padding() {
        const std::size_t offset = bit_ / 8;
        if (take(static_cast<int>((8 - bit_ % 8) % 8)) != 0) {
            add_violation(offset, "the unused bits of this byte are not zero");
        }
    }

    MinutiaType take_type() { return static_cast<MinutiaType>(take(minutia_type_bits)); }

    std::uint32_t take(int width) {
        if (bit_ + width > 8 * data_.size()) {
            throw std::out_of_range("the data ends");
        }
        std::uint32_t value = 0;
        for (const std::size_t end = bit_ + width; bit_ < end; ++bit_) {
            value = value << 1 | (data_[bit_ / 8] >> (7 - bit_ % 8) & 1U);
        }
        return value;
    }

    void add_violation(std::size_t offset, std::string message) {
        result_.violations.push_back({"6.2.1", offset, std::move(message)});
    }

    ByteSpan data_;
    SkeletonWidths widths_;
    std::size_t bit_ = 0;
    SkeletonData result_;
};

}  // namespace

SkeletonData read_skeleton_lines(ByteSpan data, SkeletonWidths widths) {
    check_widths(widths);
    if (data.size() > max_skeleton_data_size) {
        throw std::invalid_argument(
            fmt::format("line data may have at most {} KiB", max_skeleton_data_size >> 10));
    }
    return LineReader(data, widths).read_all();
}

Bytes write_skeleton_lines(const std::vector<SkeletonLine>& lines, SkeletonWidths widths) {
    check_widths(widths);
    LineWriter writer(widths);
    for (const SkeletonLine& line : lines) {
        writer.write(line);
    }
    return writer.take();
}

}  // namespace handspan::proto
