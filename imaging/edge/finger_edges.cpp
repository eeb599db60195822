#include "imaging/edge/finger_edges.h"

#include <algorithm>
#include <utility>

#include "imaging/edge/edge.h"
#include "imaging/edge/fingertip.h"
#include "imaging/edge/gaps.h"
#include "imaging/edge/guide.h"
#include "imaging/edge/shift.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The index at which one side of a finger ends, going from the tip in steps of 1 or -1. That is its web, or
/// a point well below the webs on the hand's outer side, or where the side turns towards a stump.
int end_of_side(const HandShape& hand, int finger, int step, cv::Size frame) {
    const Landmarks& marks = hand.landmarks;
    const int neighbour = finger + step;
    const bool is_outer = neighbour < thumb || neighbour > little_finger;
    const int web = is_outer ? 0 : marks.webs[std::min(finger, neighbour)];
    if (!is_outer && marks.usable[neighbour]) {
        return web;
    }
    int i = marks.tips[finger];
    const int last =
        marks.neighbour(finger, step) && !is_outer
            ? web
            : std::clamp(i + step * marks.side_count(finger) * 3 / 2, 0, count_of(hand.outline) - 1);
    const auto follows_finger = [&](Vec point) {
        const Finger& own = hand.fingers[finger];
        return !near_edge(point, frame, hand.finger_width() / 4) &&
               (is_outer || std::abs(cross(own.axis, point - own.tip)) < 0.7F * own.width);
    };
    while ((last - i) * step > 0 && follows_finger(hand.outline[i + step])) {
        i += step;
    }
    return i;
}

FingerEdge edge_from_rough(const cv::Mat& frame, const Curve& rough, Finger& finger, float width,
                           float orientation) {
    FingerEdge edge = {rough};
    extend_past_cover(frame, edge.points, finger, orientation);
    // A rough edge can be further off than one search reaches, which shows as a weak stretch.
    for (int pass = 0; pass < tuning::max_edge_searches; ++pass) {
        edge = edge_near(frame, guide_along(edge.points, finger, width), finger, width, orientation);
        if (edge.evidence.weakest_share > tuning::settled_edge_share) {
            break;
        }
    }
    return edge;
}

FingerEdge edge_from_earlier(const cv::Mat& frame, const Curve& earlier, Finger& finger, float width,
                             float orientation) {
    return edge_near(frame, guide_along(earlier, finger, width), finger, width, orientation);
}

using EdgeSearch = decltype(edge_from_rough);

EdgeEvidence trace_finger(const cv::Mat& frame, HandShape& hand, int number, EdgeSearch search) {
    const float width = hand.finger_width();
    const int first = end_of_side(hand, number, -1, frame.size());
    const int last = end_of_side(hand, number, 1, frame.size());
    if (last <= first || length_of(hand.outline[first] - hand.outline[(first + last) / 2]) < width / 2) {
        return {};
    }
    Finger finger = hand.fingers[number];
    const FingerEdge edge =
        search(frame, Curve(hand.outline.begin() + first, hand.outline.begin() + last + 1), finger, width,
               hand.mirrored ? -1 : 1);
    replace_points(hand.outline, hand.landmarks, first, last, edge.points);
    hand.landmarks.tips[number] =
        first + std::clamp(tip_index_in(edge.points, finger), 1, count_of(edge.points) - 2);
    return edge.evidence;
}

TracedHand trace_fingers(const cv::Mat& frame, HandShape hand, EdgeSearch search) {
    TracedHand traced;
    for (int finger = thumb; finger <= little_finger; ++finger) {
        if (hand.landmarks.usable[finger]) {
            traced.edges[finger] = trace_finger(frame, hand, finger, search);
        }
    }
    keep_gaps_open(hand);
    traced.shape = measure_hand(std::move(hand.outline), hand.landmarks);
    return traced;
}

}  // namespace

TracedHand trace_hand(const cv::Mat& frame, const HandShape& rough, float cell_size) {
    HandShape hand = measure_hand(refine_edge(frame, rough.outline, cell_size), rough.landmarks);
    deepen_webs(frame, hand, cell_size);
    follow_gaps(frame, hand);
    return trace_fingers(frame, std::move(hand), edge_from_rough);
}

std::optional<TracedHand> trace_again(const cv::Mat& frame, const HandShape& before,
                                      const std::array<EdgeEvidence, 5>& edges_before) {
    const float allowed = tuning::max_resting_shift * before.finger_width();
    const Vec shift = shift_of(frame, before);
    if (!(length_of(shift) < allowed)) {
        return std::nullopt;
    }
    Outline shifted = before.outline;
    for (Vec& point : shifted) {
        point += shift;
    }
    // Only a search can tell whether the frame's edge cuts a finger.
    const auto [first, last] = before.finger_span();
    if (std::any_of(&shifted[first], &shifted[last],
                    [&](Vec point) { return near_edge(point, frame.size(), allowed); })) {
        return std::nullopt;
    }
    TracedHand traced =
        trace_fingers(frame, measure_hand(std::move(shifted), before.landmarks), edge_from_earlier);
    for (int finger = thumb; finger <= little_finger; ++finger) {
        const auto [weaker, stronger] = std::minmax(traced.edges[finger].step, edges_before[finger].step);
        const Vec moved = traced.shape.fingers[finger].tip - before.fingers[finger].tip;
        if (before.landmarks.usable[finger] &&
            (stronger > weaker * tuning::max_followed_step_factor || !(length_of(moved) < allowed))) {
            return std::nullopt;
        }
    }
    return traced;
}

cv::Rect part_traced_again(const HandShape& before) {
    const Landmarks& marks = before.landmarks;
    int first = count_of(before.outline) - 1;
    int last = 0;
    for (int finger = thumb; finger <= little_finger; ++finger) {
        if (marks.usable[finger]) {
            // The outer side of a finger is traced further than its inner one, and its extent varies a
            // little.
            const int reach = 2 * marks.side_count(finger);
            first = std::min(
                {first, marks.tips[finger] - reach, finger > thumb ? marks.webs[finger - 1] : first});
            last = std::max(
                {last, marks.tips[finger] + reach, finger < little_finger ? marks.webs[finger] : last});
        }
    }
    const Outline traced(before.outline.begin() + std::max(first, 0),
                         before.outline.begin() + std::min(last + 1, count_of(before.outline)));
    // An edge search reaches 0.4 finger widths, from a guide that may lie a little off the shifted edge.
    return bounds_of(traced, cvCeil(0.6F * before.finger_width()) + 8);
}

}  // namespace handspan::imaging
