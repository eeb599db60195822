#include "imaging/edge/finger_edges.h"

#include "imaging/edge/edge.h"
#include "imaging/edge/fingertip.h"
#include "imaging/edge/gaps.h"
#include "imaging/edge/guide.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The indices at which a finger's edge starts and ends: its webs, or well below them on the hand's outer
/// sides.
std::pair<int, int> extent_of(const HandShape& hand, int finger, cv::Size frame) {
    const Landmarks& marks = hand.landmarks;
    const auto outer_end = [&](int step) {
        int i = marks.tips[finger];
        const int last =
            std::clamp(i + step * marks.side_count(finger) * 3 / 2, 0, count_of(hand.outline) - 1);
        while ((last - i) * step > 0 && !near_edge(hand.outline[i + step], frame, hand.finger_width() / 4)) {
            i += step;
        }
        return i;
    };
    return {marks.neighbour(finger, -1) ? marks.webs[finger - 1] : outer_end(-1),
            marks.neighbour(finger, 1) ? marks.webs[finger] : outer_end(1)};
}

EdgeEvidence trace_finger(const cv::Mat& frame, HandShape& hand, int number) {
    const float width = hand.finger_width();
    const float orientation = hand.mirrored ? -1 : 1;
    const auto [first, last] = extent_of(hand, number, frame.size());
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
