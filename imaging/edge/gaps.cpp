#include "imaging/edge/gaps.h"

#include <algorithm>
#include <array>
#include <opencv2/core.hpp>

#include "imaging/edge/best_path.h"
#include "imaging/edge/colour.h"
#include "imaging/edge/guide.h"
#include "imaging/kernels/lanes.h"
#include "imaging/kernels/search_kernels.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

// The strip that is searched below a web, in samples. A finger is 40 columns or 20 rows wide.
constexpr int gap_columns_per_finger = 40;
constexpr int gap_rows_per_finger = 20;
constexpr float gap_centre = (gap_columns - 1) / 2.0F;

/// A grid along the gap between two fingers, whose first row lies at the web found so far.
struct GapStrip {
    Vec origin;
    Vec across;  ///< From one column to the next, towards the little finger.
    Vec down;    ///< From one row to the next, towards the palm.

    [[nodiscard]] Vec at(float row, float column) const {
        return origin + down * row + across * (column - gap_centre);
    }
};

SceneColours colours_around(const cv::Mat& frame, const HandShape& hand, int web) {
    const Finger& first = hand.fingers[web];
    const Finger& second = hand.fingers[web + 1];
    const Vec mouth = (first.tip + second.tip) / 2 + unit(first.axis + second.axis) * hand.finger_width();
    std::array<Colour, 9> background{};
    sample_line(frame, mouth, (hand.webs[web] - mouth) / 30, background);
    return {(skin_of(frame, first) + skin_of(frame, second)) * 0.5F, median_of(background)};
}

/// For each sample of the strip, the evidence that it lies in the gap.
cv::Mat1f gap_evidence(const cv::Mat& frame, const GapStrip& strip, const SceneColours& colours) {
    std::array<Line, gap_columns> columns;
    for (int x = 0; x < gap_columns; ++x) {
        columns[x] = line_from(strip.at(0, static_cast<float>(x)), strip.down);
    }
    const Colour away = colours.background - colours.skin;
    cv::Mat1f by_column(gap_columns, gap_rows);
    search_kernels().gap_evidence(
        ColourLines(frame, columns, gap_rows).data(),
        {colours.skin, away * (1 / std::max(dot(away, away, tuning::skin_luma_weight), 1e-3F))},
        by_column[0]);
    cv::Mat1f evidence;
    cv::transpose(by_column, evidence);
    return evidence;
}

/// Whether valleys cross a quarter of the strip's lower half, which lies in the palm.
bool is_inked(const cv::Mat1f& evidence) {
    int rows = 0;
    for (int row = gap_rows / 2; row < gap_rows; ++row) {
        rows += *std::max_element(evidence[row], evidence[row] + gap_columns) > 1 ? 1 : 0;
    }
    return rows > gap_rows / 8;
}

/// The column of the gap in each row, for as many rows as the evidence stays above 1 on the whole.
/// The shape model expects the web `expected_depth` finger widths below the first row.
FrameVector<int> valley_in(const cv::Mat1f& evidence, float expected_depth) {
    // Both limits let the valley pass a ring or a peg, if it goes on for about as far again.
    constexpr float most_gain = 0.6F;
    constexpr float most_loss = 0.5F;
    // A real gap stays near the line between the fingers. A crease of the palm leaves it.
    std::array<float, gap_columns> aside_costs{};
    for (int x = 0; x < gap_columns; ++x) {
        const float aside = (static_cast<float>(x) - gap_centre) / gap_columns_per_finger;
        aside_costs[x] = 2 * aside * aside;
    }
    const float free_depth = expected_depth + (is_inked(evidence) ? 0 : tuning::free_gap_depth);
    cv::Mat1f gains(gap_rows, in_whole_lanes(gap_columns));
    for (int row = 0; row < gap_rows; ++row) {
        const float* values = evidence[row];
        float* gain = gains[row];
        // This keeps the valley from following ink into the palm.
        const float depth = static_cast<float>(row) / gap_rows_per_finger;
        const float depth_cost = tuning::gap_depth_cost * std::max(depth - free_depth, 0.0F);
        for (int x = 0; x < gap_columns; ++x) {
            gain[x] = std::max(std::min(values[x] - 1, most_gain) - aside_costs[x], -most_loss) - depth_cost;
        }
        std::fill(gain + gap_columns, gain + gains.cols, -HUGE_VALF);
    }
    return best_path(gains, tuning::gap_move_cost, true);
}

/// The gap's two sides along `path`, from the old web down to the new one and back.
Curve sides_along(const FrameVector<int>& path, const cv::Mat1f& evidence, const GapStrip& strip) {
    Curve sides(2 * path.size() + 1);
    for (int row = 0; row < std::ssize(path); ++row) {
        const float least = std::max(1.0F, evidence(row, path[row]) * 0.7F);
        const auto side = [&](int step) {
            int x = path[row];
            while (x + step >= 0 && x + step < gap_columns && evidence(row, x + step) > least) {
                x += step;
            }
            return strip.at(static_cast<float>(row), static_cast<float>(x) + static_cast<float>(step) / 2);
        };
        sides[row] = side(-1);
        sides[sides.size() - 1 - row] = side(1);
    }
    const std::size_t bottom = path.size();
    sides[bottom] = (sides[bottom - 1] + sides[bottom + 1] + strip.down) / 2;
    return sides;
}

/// Replaces the bottom of a gap by `sides`, and keeps the landmarks at their points.
void insert_sides(HandShape& hand, int web, const Curve& sides, Vec up) {
    Outline& outline = hand.outline;
    Landmarks& marks = hand.landmarks;
    const int old_web = marks.webs[web];
    const auto end_of_bottom = [&](int step, int tip) {
        int i = old_web;
        while ((tip - i - step) * step > 0 &&
               (outline[i] - hand.webs[web]).dot(up) < hand.finger_width() / 6) {
            i += step;
        }
        return i;
    };
    const int first = end_of_bottom(-1, marks.tips[web]);
    const int last = end_of_bottom(1, marks.tips[web + 1]);
    const float spacing = hand.finger_width() / points_per_finger;
    const auto bottom = sides.begin() + std::ssize(sides) / 2;
    Curve down = {outline[first]};
    down.insert(down.end(), sides.begin(), bottom + 1);
    Curve back(bottom, sides.end());
    back.push_back(outline[last]);
    Curve both = resampled_curve(down, spacing);
    const int new_web = first + count_of(both) - 1;
    back = resampled_curve(back, spacing);
    both.insert(both.end(), back.begin() + 1, back.end());

    replace_points(outline, marks, first, last, both);
    marks.webs[web] = new_web;
    hand.webs[web] = *bottom;
}

/// Moves one side of a gap, which runs from the web in steps of 1 or -1, by half of what the gap lacks.
void widen_gap_side(Outline& outline, const HandShape& hand, int web, int step) {
    const float least = std::max(tuning::min_gap_px, tuning::min_gap_share * hand.finger_width());
    const Vec up = unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
    const Vec away = hand.thumbward(up) * static_cast<float>(-step);
    const int tip = hand.landmarks.tips[step < 0 ? web : web + 1];
    const int other_tip = hand.landmarks.tips[step < 0 ? web + 1 : web];
    const Outline& before = hand.outline;
    int other = hand.landmarks.webs[web] - step;
    for (int i = hand.landmarks.webs[web] + step; (tip - i) * step > 0 && (other - other_tip) * step >= 0;
         i += step) {
        const auto height = [&](int index) { return (before[index] - before[i]).dot(up); };
        while (other != other_tip && height(other) < 0) {
            other -= step;
        }
        const float rise = height(other) - height(other + step);
        const float share = rise > 0 ? std::clamp(height(other) / rise, 0.0F, 1.0F) : 0;
        const float gap =
            (before[i] - before[other] - (before[other + step] - before[other]) * share).dot(away);
        // A gap far below 0 is no crossing, but a finger that curls around the other.
        if (gap < least && gap > -hand.finger_width() / 3 && height(other) >= 0) {
            outline[i] += away * ((least - gap) / 2);
        }
    }
}

}  // namespace

void follow_gaps(const cv::Mat& frame, HandShape& hand) {
    // A shorter valley is the shade at the bottom of any gap.
    constexpr std::size_t least_rows = 3;
    const float width = hand.finger_width();
    const ShapeFit by_fingers(without_long_webs(hand.points()));
    for (int web = index_finger; web < 4; ++web) {
        if (!hand.landmarks.is_usable_web(web)) {
            continue;
        }
        const Vec up = unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
        const GapStrip strip = {hand.webs[web], -hand.thumbward(up) * (width / gap_columns_per_finger),
                                -up * (width / gap_rows_per_finger)};
        const float expected_depth =
            (hand.webs[web] - by_fingers.point(ShapeModel::first_web + web)).dot(up) / width;
        const cv::Mat1f evidence = gap_evidence(frame, strip, colours_around(frame, hand, web));
        const FrameVector<int> path = valley_in(evidence, expected_depth);
        if (path.size() >= least_rows) {
            insert_sides(hand, web, sides_along(path, evidence, strip), up);
        }
    }
    hand = measure_hand(std::move(hand.outline), hand.landmarks);
}

void keep_gaps_open(HandShape& hand) {
    const HandShape before = hand;
    for (int web = thumb; web < 4; ++web) {
        if (hand.landmarks.is_usable_web(web)) {
            widen_gap_side(hand.outline, before, web, -1);
            widen_gap_side(hand.outline, before, web, 1);
        }
    }
}

}  // namespace handspan::imaging
