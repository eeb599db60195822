#include "imaging/segment/watershed.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <span>
#include <utility>

#include "imaging/segment/flooding.h"
#include "imaging/segment/morphology.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

cv::Rect surroundings_of(const HandShape& hand, cv::Size frame) {
    const Vec base = (hand.webs[1] + hand.webs[2]) / 2;
    // Shadows between the fingers make them seem short, so their width sets a lower limit.
    const float reach = tuning::watershed_reach * std::max(hand.finger_length(), 4 * hand.finger_width());
    const auto [first, last] = hand.finger_span();
    Outline near;
    for (int i = 0; i < count_of(hand.outline); ++i) {
        if ((i >= first && i <= last) || length_of(hand.outline[i] - base) < reach) {
            near.push_back(hand.outline[i]);
        }
    }
    return bounds_of(near, cvCeil(hand.finger_width())) & cv::Rect({}, frame);
}

void paint(cv::Mat1b& mask, const DownscaledImage& downscaled, const Outline& pixels, int value) {
    const Outline cells = downscaled.in_cells(pixels);
    const FrameVector<cv::Point> corners(cells.begin(), cells.end());
    const cv::Point* first = corners.data();
    const int count = count_of(cells);
    cv::fillPoly(mask, &first, &count, 1, value);
}

/// The mean of a plane's cells under a mask. With a mask, cv::mean is not vectorised.
double mean_under(const cv::Mat1b& plane, const cv::Mat1b& mask) {
    cv::Mat1b masked;
    cv::bitwise_and(plane, mask, masked);
    return cv::sum(masked)[0] / std::max(cv::countNonZero(mask), 1);
}

/// A rectangle on a finger's axis, between two distances below its tip.
Outline bar_on(const Finger& finger, float from, float to, float width) {
    const Vec side = Vec(finger.axis.y, -finger.axis.x) * (width / 2);
    const Vec top = finger.tip - finger.axis * from;
    const Vec bottom = finger.tip - finger.axis * to;
    return {top + side, bottom + side, bottom - side, top - side};
}

/// The area between the axes of two fingers, down to the deepest position that their web could have.
Outline possible_gap(const HandShape& hand, int web) {
    const float depth = tuning::hidden_gap_depth * hand.finger_width() / (web == 0 ? 2 : 1);
    const auto foot = [&](const Finger& finger) {
        return finger.tip - finger.axis * ((finger.tip - hand.webs[web]).dot(finger.axis) + depth);
    };
    const Finger& first = hand.fingers[web];
    const Finger& second = hand.fingers[web + 1];
    return {first.tip, foot(first), foot(second), second.tip};
}

struct Seeds {
    cv::Mat1b hand;
    cv::Mat1b background;
    double midway = 0;  ///< The level half way between the hand's and the background's.
};

Seeds seeds_of(const DownscaledImage& downscaled, const cv::Mat1b& plane, const HandShape& hand) {
    cv::Mat1b inside(plane.size(), 0);
    // Every other point is enough, and quicker to fill.
    Outline corners(hand.outline.size() / 2);
    for (std::size_t i = 0; i < corners.size(); ++i) {
        corners[i] = hand.outline[2 * i];
    }
    paint(inside, downscaled, corners, 255);
    const cv::Mat1b core = eroded(inside, 5);
    const cv::Mat1b near = dilated(inside, 3);
    const double high = mean_under(plane, core);
    cv::Mat1b beside;
    cv::subtract(dilated(inside, 17), near, beside);
    const double low = mean_under(plane, beside);

    Seeds seeds = {.midway = (low + high) / 2};
    cv::bitwise_and(core, above(plane, std::lerp(low, high, tuning::sure_hand_share)), seeds.hand);
    cv::bitwise_not(near | above(plane, std::lerp(low, high, tuning::sure_background_share)),
                    seeds.background);
    // Skin that the cue missed may still differ in a chroma plane, whereas a shadow does not. So remove cells
    // with the hand's chroma from the background seeds.
    for (const cv::Mat1b& chroma : std::span(downscaled.planes()).subspan(1)) {
        const double of_hand = mean_under(chroma, core);
        const double of_background = mean_under(chroma, beside);
        if (std::abs(of_hand - of_background) >= tuning::min_cue_contrast) {
            cv::Mat1b unlike_hand;
            cv::compare(chroma, std::lerp(of_background, of_hand, tuning::background_chroma_share),
                        unlike_hand, of_hand > of_background ? cv::CMP_LT : cv::CMP_GT);
            seeds.background &= unlike_hand;
        }
    }
    for (int web = 0; web < 4; ++web) {
        if (hand.landmarks.is_usable_web(web)) {
            paint(seeds.hand, downscaled, possible_gap(hand, web), 0);
        }
    }
    // Never seed a fingertip as background, as its nail may be painted. Always seed a finger's axis as hand,
    // even under a ring or a shadow.
    const float width = hand.finger_width();
    for (const Finger& finger : hand.usable_fingers()) {
        paint(seeds.background, downscaled, bar_on(finger, -width / 2, width / 2, width), 0);
        paint(seeds.hand, downscaled, bar_on(finger, width * 0.15F, finger.length, width * 0.3F), 255);
    }
    return seeds;
}

}  // namespace

Watershed watershed_around(const cv::Mat& frame, const HandShape& rough, const Cue& cue) {
    DownscaledImage downscaled(frame, surroundings_of(rough, frame.size()),
                               std::max(1.0F, rough.finger_width() / tuning::cells_per_finger));
    const cv::Mat1b plane = cue.pick(downscaled.planes());
    const Seeds seeds = seeds_of(downscaled, plane, rough);
    cv::Mat1b labels;
    cv::Mat1b hand;
    cv::subtract(seeds.background, seeds.hand, labels);
    cv::threshold(labels, labels, 0, background_label, cv::THRESH_BINARY);
    cv::threshold(seeds.hand, hand, 0, hand_label, cv::THRESH_BINARY);
    labels |= hand;
    labels = flooded(downscaled.planes(), labels);
    cv::Mat1b mask;
    cv::bitwise_or(labels == hand_label, (labels == watershed_label) & above(plane, seeds.midway), mask);
    return {std::move(downscaled), plane, mask};
}

}  // namespace handspan::imaging
