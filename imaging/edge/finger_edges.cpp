#include "imaging/edge/finger_edges.h"

#include "imaging/edge/edge.h"
#include "imaging/edge/fingertip.h"
#include "imaging/edge/gaps.h"
#include "imaging/edge/guide.h"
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

EdgeEvidence trace_finger(const cv::Mat& frame, HandShape& hand, int number) {
    const float width = hand.finger_width();
    const float orientation = hand.mirrored ? -1 : 1;
    const int first = end_of_side(hand, number, -1, frame.size());
    const int last = end_of_side(hand, number, 1, frame.size());
    if (last <= first || length_of(hand.outline[first] - hand.outline[(first + last) / 2]) < width / 2) {
        return {};
    }
    Finger finger = hand.fingers[number];
    FingerEdge edge = {Curve(hand.outline.begin() + first, hand.outline.begin() + last + 1)};
    extend_past_cover(frame, edge.points, finger, orientation);
    // A rough edge can be further off than one search reaches, which shows as a weak stretch.
    for (int pass = 0; pass < tuning::max_edge_searches; ++pass) {
        edge = edge_near(frame, guide_along(edge.points, finger, width), finger, width, orientation);
        if (edge.evidence.weakest_share > tuning::settled_edge_share) {
            break;
        }
    }
    replace_points(hand.outline, hand.landmarks, first, last, edge.points);
    hand.landmarks.tips[number] =
        first + std::clamp(tip_index_in(edge.points, finger), 1, count_of(edge.points) - 2);
    return edge.evidence;
}

}  // namespace

TracedHand trace_hand(const cv::Mat& frame, const HandShape& rough, float cell_size) {
    HandShape hand = measure_hand(refine_edge(frame, rough.outline, cell_size), rough.landmarks);
    deepen_webs(frame, hand, cell_size);
    TracedHand traced = {.beside_hidden_gap = follow_gaps(frame, hand)};
    for (int finger = thumb; finger <= little_finger; ++finger) {
        if (hand.landmarks.usable[finger]) {
            traced.edges[finger] = trace_finger(frame, hand, finger);
        }
    }
    keep_gaps_open(hand);
    traced.shape = measure_hand(std::move(hand.outline), hand.landmarks);
    return traced;
}

}  // namespace handspan::imaging
