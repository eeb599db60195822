#include "matching/hand_template.h"

#include <bit>
#include <numeric>

namespace handspan::matching {
namespace {

using Length = HandTemplate::Length;
constexpr std::size_t station_count = HandTemplate::stations;
using Samples = std::array<float, station_count>;

// A hand's size is the length that its middle finger would have with typical proportions.
constexpr float standard_size_mm = 80;
constexpr std::array<float, 4> typical_lengths = {0.91F, 1, 0.94F, 0.74F};
/// In finger widths. It gives the size where no two sound fingers share a web.
constexpr float typical_slenderness = 4.4F;
/// In hand sizes from the fingertips: from the middle joints to the back of the hand.
constexpr std::pair<float, float> thickness_span = {0.5F, 1.5F};

// As shares of a finger's typical length, from its tip.
constexpr std::pair<float, float> profile_span = {0.04F, 0.78F};
constexpr std::pair<float, float> shaft_span = {0.12F, 0.75F};

/// In hand sizes below a finger's base. A finger turns about this point, so spreading does not move it.
constexpr float knuckle_depth = 0.2F;
/// The index and the little finger have one web each. Their bases lie this far from it, in hand sizes: x
/// towards the thumb and y towards the tips. Taking the web itself would make their lengths depend on the
/// spread.
constexpr std::pair<float, float> index_base = {0.106F, -0.075F};
constexpr std::pair<float, float> little_base = {-0.103F, -0.038F};

/// A finger in its own frame.
struct Ray {
    int tip_index;
    Vec tip;
    Vec axis;
    Vec side;  ///< Of length 1, towards the side that the outline reaches first.
};

/// How far one side of a finger lies from its axis, averaged around evenly spaced stations.
Samples side_of(const Outline& outline, const Ray& ray, int step, std::pair<float, float> span,
                float length) {
    constexpr int per_station = 3;
    constexpr int count = per_station * station_count;
    Samples offsets{};
    int i = ray.tip_index;
    const auto depth_at = [&](int index) { return (ray.tip - around(outline, index)).dot(ray.axis); };
    for (int sample = 0; sample < count; ++sample) {
        const float depth =
            length * std::lerp(span.first, span.second, static_cast<float>(sample) / (count - 1));
        // Past a web the outline turns back, and the last point before that stands for the rest.
        while (depth_at(i + step) < depth && std::abs(i - ray.tip_index) < count_of(outline) / 6 &&
               (depth_at(i) < length / 3 || depth_at(i + step) > depth_at(i) - length / 400)) {
            i += step;
        }
        const float rise = depth_at(i + step) - depth_at(i);
        const float share = rise > 0 ? std::clamp((depth - depth_at(i)) / rise, 0.0F, 1.0F) : 0;
        const Vec point = around(outline, i) + (around(outline, i + step) - around(outline, i)) * share;
        offsets.at(sample / per_station) += (point - ray.tip).dot(ray.side) / per_station;
    }
    return offsets;
}

float mean_of(const Samples& values) {
    return std::accumulate(values.begin(), values.end(), 0.0F) / station_count;
}

float from_centre(std::size_t station) {
    return static_cast<float>(station) - (station_count - 1) / 2.0F;
}

/// Of the best straight line, for each station.
float slope_of(const Samples& values) {
    float moment = 0;
    float spread = 0;
    for (std::size_t i = 0; i < station_count; ++i) {
        moment += values[i] * from_centre(i);
        spread += from_centre(i) * from_centre(i);
    }
    return moment / spread;
}

/// Lays the axis through the middle of the shaft.
Ray ray_of(const HandShape& shape, int finger, float length) {
    const Finger& rough = shape.fingers[finger];
    Ray ray = {shape.landmarks.tips[finger], rough.tip, rough.axis, shape.thumbward(rough.axis)};
    for (int round = 0; round < 2; ++round) {
        Samples middle = side_of(shape.outline, ray, -1, shaft_span, length);
        std::ranges::transform(middle, side_of(shape.outline, ray, 1, shaft_span, length), middle.begin(),
                               [](float a, float b) { return (a + b) / 2; });
        const float drift =
            slope_of(middle) * station_count / (length * (shaft_span.second - shaft_span.first));
        ray.tip += ray.side * (mean_of(middle) - drift * length * (shaft_span.first + shaft_span.second) / 2);
        ray.axis = unit(ray.axis - ray.side * drift);
        ray.side = shape.thumbward(ray.axis);
    }
    return ray;
}

Length in_steps(float mm) {
    // Half the range, so that a difference fits too.
    constexpr float most = 16000;
    return static_cast<Length>(std::isnan(mm) ? 0 : std::lround(std::clamp(mm * 100, -most, most)));
}

HandTemplate::Profile profile_of(const Samples& values, float slope, float scale) {
    HandTemplate::Profile profile{};
    const float mean = mean_of(values);
    for (std::size_t i = 0; i < station_count; ++i) {
        profile[i] = in_steps((values[i] - mean - slope * from_centre(i)) * scale);
    }
    return profile;
}

/// Where each finger rises from; empty for one without a web that it shares with a sound finger.
using Bases = std::array<std::optional<Vec>, HandTemplate::fingers>;

Bases bases_of(const HandShape& shape, float rough_size) {
    const auto& webs = shape.webs;
    const bool whole = (shape.landmarks.usable & long_fingers) == long_fingers;
    const auto beside = [&](int web, std::pair<float, float> offset) {
        const Vec across = whole
                               ? unit(webs[1] - webs[3])
                               : shape.thumbward(unit(shape.fingers[web].axis + shape.fingers[web + 1].axis));
        return webs[web] + (across * offset.first - shape.thumbward(across) * offset.second) * rough_size;
    };
    Bases bases;
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        const bool before = finger > index_finger && shape.landmarks.is_usable_web(finger - 1);
        const bool after = finger < little_finger && shape.landmarks.is_usable_web(finger);
        if (before && after) {
            bases[finger - 1] = (webs[finger - 1] + webs[finger]) / 2;
        } else if (before || after) {
            bases[finger - 1] = before ? beside(finger - 1, little_base) : beside(finger, index_base);
        }
    }
    return bases;
}

struct Skeleton {
    std::array<Ray, HandTemplate::fingers> rays{};
    std::array<float, HandTemplate::fingers> lengths{};  ///< 0 for a finger without a base.
    float size = 0;
};

Skeleton skeleton_of(const HandShape& shape) {
    const float rough_size = (shape.fingers[middle_finger].length + shape.fingers[ring_finger].length) /
                             (typical_lengths[1] + typical_lengths[2]);
    const Bases bases = bases_of(shape, rough_size);
    Skeleton skeleton;
    float typical = 0;
    for (int i = 0; i < 4; ++i) {
        if (shape.landmarks.usable[index_finger + i]) {
            skeleton.rays[i] = ray_of(shape, index_finger + i, rough_size * typical_lengths[i]);
        }
        if (const std::optional<Vec>& base = bases[i]) {
            skeleton.lengths[i] = (skeleton.rays[i].tip - *base).dot(skeleton.rays[i].axis);
            skeleton.size += skeleton.lengths[i];
            typical += typical_lengths[i];
        }
    }
    skeleton.size = typical > 0 ? skeleton.size / typical : shape.finger_width() * typical_slenderness;
    return skeleton;
}

}  // namespace

HandTemplate template_of(const HandShape& shape, proto::Hand hand, std::optional<double> mm_per_unit) {
    const Skeleton skeleton = skeleton_of(shape);
    const auto& [rays, lengths, size] = skeleton;
    const float scale = standard_size_mm / size;
    HandTemplate result = {.left = static_cast<Length>(hand == proto::Hand::left ? 1 : 0),
                           .left_out = static_cast<Length>((~shape.landmarks.usable).to_ulong()),
                           .inner_lengths = {in_steps(lengths[1] * scale), in_steps(lengths[2] * scale)},
                           .outer_lengths = {in_steps(lengths[0] * scale), in_steps(lengths[3] * scale)}};
    if (const auto& webs = shape.webs; result.kind() == 0) {
        result.web_depth =
            in_steps((webs[1] - webs[2]).dot(shape.thumbward(unit(webs[1] - webs[3]))) * scale);
    }
    if (mm_per_unit) {
        result.has_size = 1;
        result.size = in_steps(standard_size_mm * std::log(static_cast<float>(*mm_per_unit) / scale));
    }
    const auto knuckle = [&](std::size_t i) {
        return skeleton.rays[i].tip -
               skeleton.rays[i].axis * (skeleton.lengths[i] + knuckle_depth * skeleton.size);
    };
    for (int i = 0; i < 4; ++i) {
        if (!shape.landmarks.usable[index_finger + i]) {
            continue;
        }
        const Samples near = side_of(shape.outline, rays[i], -1, profile_span, size * typical_lengths[i]);
        const Samples far = side_of(shape.outline, rays[i], 1, profile_span, size * typical_lengths[i]);
        Samples widths{};
        std::ranges::transform(near, far, widths.begin(), std::minus());
        result.widths[i] = in_steps(mean_of(widths) * scale);
        result.width_profiles[i] = profile_of(widths, 0, scale);
        result.contours[2 * i] = profile_of(near, slope_of(near), scale);
        result.contours[2 * i + 1] = profile_of(far, slope_of(far), scale);
        if (i > 0 && shape.landmarks.is_usable_web(i)) {
            result.knuckle_gaps[i - 1] = in_steps(length_of(knuckle(i) - knuckle(i - 1)) * scale);
        }
    }
    return result;
}

void add_thickness(HandTemplate& hand, const Outline& side) {
    if (hand.has_size == 0 || hand.kind() != 0 || side.empty()) {
        return;
    }
    const float size_mm = standard_size_mm * std::exp(static_cast<float>(hand.size) / 100 / standard_size_mm);
    const float tip = std::ranges::min(side, {}, &Vec::x).x;
    const float platen = std::ranges::max(side, {}, &Vec::y).y;
    Samples heights{};
    for (std::size_t station = 0; station < station_count; ++station) {
        const float x = tip + size_mm * std::lerp(thickness_span.first, thickness_span.second,
                                                  static_cast<float>(station) / (station_count - 1));
        for (int i = 0; i < count_of(side); ++i) {
            if ((side[i].x < x) != (around(side, i + 1).x < x)) {
                heights[station] = std::max(heights[station], platen - side[i].y);
            }
        }
    }
    hand.thickness =
        std::ranges::min(heights) > 0 ? in_steps(mean_of(heights) * standard_size_mm / size_mm) : Length{0};
}

HandTemplate combined(std::span<const HandTemplate> placements) {
    std::vector<TemplateRow> rows(placements.size());
    std::ranges::transform(placements, rows.begin(),
                           [](const HandTemplate& one) { return std::bit_cast<TemplateRow>(one); });
    TemplateRow result{};
    std::vector<int> column(rows.size());
    for (std::size_t i = 0; i < result.size(); ++i) {
        std::ranges::transform(rows, column.begin(), [i](const TemplateRow& row) { return row[i]; });
        std::ranges::sort(column);
        // Half way between the mean, which has less noise, and the median, which ignores a bad outline.
        const double mean =
            std::accumulate(column.begin(), column.end(), 0.0) / static_cast<double>(column.size());
        const double median = (column[column.size() / 2] + column[(column.size() - 1) / 2]) / 2.0;
        result[i] = static_cast<Length>(std::lround((mean + median) / 2));
    }
    auto hand = std::bit_cast<HandTemplate>(result);
    hand.has_size = std::ranges::min(placements, {}, &HandTemplate::has_size).has_size;
    if (std::ranges::count(placements, 0, &HandTemplate::thickness) > 0) {
        hand.thickness = 0;
    }
    return hand;
}

}  // namespace handspan::matching
