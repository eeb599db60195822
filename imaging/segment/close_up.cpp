#include "imaging/segment/close_up.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

cv::Rect surroundings_of(const HandShape& hand, cv::Size frame) {
    const Vec base = (hand.webs[1] + hand.webs[2]) / 2;
    // Shaded gaps make fingers seem short, so their width has a say.
    const float reach = tuning::close_up_reach * std::max(hand.finger_length(), 4 * hand.finger_width());
    const auto [first, last] = hand.finger_span();
    Outline near;
    for (int i = 0; i < count_of(hand.outline); ++i) {
        if ((i >= first && i <= last) || length_of(hand.outline[i] - base) < reach) {
            near.push_back(hand.outline[i]);
        }
    }
    return bounds_of(near, cvCeil(hand.finger_width())) & cv::Rect({}, frame);
}

void paint(cv::Mat1b& mask, const Reduced& reduced, const Outline& pixels, int value) {
    const Outline cells = reduced.in_cells(pixels);
    const FrameVector<cv::Point> corners(cells.begin(), cells.end());
    const cv::Point* first = corners.data();
    const int count = count_of(cells);
    cv::fillPoly(mask, &first, &count, 1, value);
}

/// A negative margin shrinks the mask.
cv::Mat1b grown(const cv::Mat1b& mask, int margin) {
    const int side = 2 * std::abs(margin) + 1;
    cv::Mat1b out;
    cv::morphologyEx(mask, out, margin < 0 ? cv::MORPH_ERODE : cv::MORPH_DILATE,
                     cv::getStructuringElement(cv::MORPH_RECT, {side, side}));
    return out;
}

/// A rectangle on a finger's axis, between two distances below its tip.
Outline bar_on(const Finger& finger, float from, float to, float width) {
    const Vec side = Vec(finger.axis.y, -finger.axis.x) * (width / 2);
    const Vec top = finger.tip - finger.axis * from;
    const Vec bottom = finger.tip - finger.axis * to;
    return {top + side, bottom + side, bottom - side, top - side};
}

/// Between the axes of two fingers, down to where their web could truly be.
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
    cv::Mat1b ground;
    double midway = 0;  ///< The level between the two.
};

Seeds seeds_of(const Reduced& reduced, const FrameVector<cv::Mat1b>& planes, const cv::Mat1b& plane,
               const HandShape& hand) {
    cv::Mat1b inside(plane.size(), 0);
    paint(inside, reduced, hand.outline, 255);
    const cv::Mat1b core = grown(inside, -2);
    const cv::Mat1b near = grown(inside, 1);
    const double high = cv::mean(plane, core)[0];
    cv::Mat1b beside;
    cv::subtract(grown(inside, 8), near, beside);
    const double low = cv::mean(plane, beside)[0];

    Seeds seeds = {.midway = (low + high) / 2};
    cv::bitwise_and(core, above(plane, std::lerp(low, high, tuning::sure_hand_share)), seeds.hand);
    cv::bitwise_not(near | above(plane, std::lerp(low, high, tuning::sure_ground_share)), seeds.ground);
    // Skin that the cue missed may show in the other hue. A shadow shows in neither.
    for (const cv::Mat1b& hue : std::span(planes).subspan(1)) {
        const double of_hand = cv::mean(hue, core)[0];
        const double of_ground = cv::mean(hue, beside)[0];
        if (std::abs(of_hand - of_ground) >= tuning::min_cue_contrast) {
            cv::Mat1b unlike_hand;
            cv::compare(hue, std::lerp(of_ground, of_hand, tuning::ground_hue_share), unlike_hand,
                        of_hand > of_ground ? cv::CMP_LT : cv::CMP_GT);
            seeds.ground &= unlike_hand;
        }
    }
    for (int web = 0; web < 4; ++web) {
        if (hand.landmarks.is_sound_web(web)) {
            paint(seeds.hand, reduced, possible_gap(hand, web), 0);
        }
    }
    // A painted nail is no ground, and a finger's axis is hand under any ring or shadow.
    const float width = hand.finger_width();
    for (const Finger& finger : hand.sound_fingers()) {
        paint(seeds.ground, reduced, bar_on(finger, -width / 2, width / 2, width), 0);
        paint(seeds.hand, reduced, bar_on(finger, width * 0.15F, finger.length, width * 0.3F), 255);
    }
    return seeds;
}

/// Three channels, as cv::watershed needs. Hue counts double, because a shadow's edge has none.
cv::Mat relief_of(FrameVector<cv::Mat1b> planes) {
    constexpr int between_grey_and_skin = 158;
    for (std::size_t i = 1; i < planes.size(); ++i) {
        cv::Mat1b doubled;
        planes[i].convertTo(doubled, CV_8U, 2, 128 - 2 * between_grey_and_skin);
        planes[i] = doubled;
    }
    planes.resize(3, cv::Mat1b(planes[0]));
    cv::Mat relief;
    cv::merge(planes.data(), planes.size(), relief);
    return relief;
}

cv::Mat1b flood(cv::Mat relief, const cv::Mat1b& plane, const Seeds& seeds) {
    constexpr int hand_label = 1;
    constexpr int ground_label = 2;
    constexpr int watershed_label = -1;
    // cv::watershed overwrites the outermost cells.
    cv::copyMakeBorder(relief, relief, 1, 1, 1, 1, cv::BORDER_REPLICATE);
    cv::Mat1i bordered(relief.size(), 0);
    cv::Mat1i labels = bordered(cv::Rect({1, 1}, plane.size()));
    labels.setTo(ground_label, seeds.ground);
    labels.setTo(hand_label, seeds.hand);
    cv::watershed(relief, bordered);

    cv::Mat1b mask;
    cv::bitwise_or(labels == hand_label, (labels == watershed_label) & above(plane, seeds.midway), mask);
    return mask;
}

}  // namespace

CloseUp look_closer(const cv::Mat& frame, const HandShape& rough, const Cue& cue) {
    const Reduced reduced(frame, surroundings_of(rough, frame.size()),
                          std::max(1.0F, rough.finger_width() / tuning::cells_per_finger));
    const FrameVector<cv::Mat1b> planes = planes_of(reduced.image());
    const cv::Mat1b plane = cue.pick(planes);
    return {reduced, plane, flood(relief_of(planes), plane, seeds_of(reduced, planes, plane, rough))};
}

}  // namespace handspan::imaging
