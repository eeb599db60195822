#include "imaging/shape/landmarks.h"

#include <algorithm>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The point between two tips that is furthest from both.
int web_between(const Outline& outline, int tip, int next_tip) {
    int web = tip;
    float longest = 0;
    for (int i = tip; i < next_tip; ++i) {
        const float way = length_of(outline[i] - outline[tip]) + length_of(outline[i] - outline[next_tip]);
        if (way > longest) {
            longest = way;
            web = i;
        }
    }
    return web;
}

/// Takes five tips from `first` on as a hand, and starts its outline opposite them.
HandShape hand_from(Outline outline, const std::vector<int>& tips, std::size_t first) {
    const int count = count_of(outline);
    const int last_tip = tips[(first + 4) % tips.size()];
    const int start = wrap(last_tip + wrap(tips[first] - last_tip, count) / 2, count);
    std::ranges::rotate(outline, outline.begin() + start);

    Landmarks marks;
    for (std::size_t i = 0; i < 5; ++i) {
        marks.tips[i] = wrap(tips[(first + i) % tips.size()] - start, count);
    }
    for (std::size_t i = 0; i < 4; ++i) {
        marks.webs[i] = web_between(outline, marks.tips[i], marks.tips[i + 1]);
    }
    // The thumb's web lies much further down the palm than the little finger's.
    const Vec up = 2 * outline[marks.tips[2]] - outline[marks.webs[1]] - outline[marks.webs[2]];
    if (outline[marks.webs[3]].dot(up) < outline[marks.webs[0]].dot(up)) {
        const auto from_end = [count](int index) { return count - 1 - index; };
        std::ranges::reverse(outline);
        std::ranges::reverse(marks.tips);
        std::ranges::reverse(marks.webs);
        std::ranges::transform(marks.tips, marks.tips.begin(), from_end);
        std::ranges::transform(marks.webs, marks.webs.begin(), from_end);
    }
    return measure_hand(std::move(outline), marks);
}

/// Nothing if a proportion is beyond what hands do. The limits are wide; the typical values only rank.
std::optional<float> strangeness_of(const HandShape& hand) {
    struct Proportion {
        float value;
        float least;
        float typical;
        float most;
    };
    const auto& [thumb_finger, index, middle, ring, little] = hand.fingers;
    const auto& webs = hand.webs;
    const float width = hand.finger_width();
    const std::array proportions = std::to_array<Proportion>({
        {thumb_finger.width / width, 0.65F, 1.15F, 1.9F},
        {index.width / width, 0.65F, 1.03F, 1.4F},
        {middle.width / width, 0.65F, 1.02F, 1.4F},
        {ring.width / width, 0.65F, 0.95F, 1.4F},
        {little.width / width, 0.5F, 0.9F, 1.35F},
        {thumb_finger.width / little.width, 0.87F, 1.28F, 2.4F},
        {middle.length / width, 1.5F, 4.4F, 8.0F},
        {thumb_finger.length / middle.length, 0.25F, 0.72F, 1.6F},
        {index.length / middle.length, 0.4F, 0.93F, 1.5F},
        {ring.length / middle.length, 0.4F, 0.98F, 1.5F},
        {little.length / middle.length, 0.3F, 0.76F, 1.4F},
        {thumb_finger.axis.dot(index.axis), -0.4F, 0.8F, 2.0F},
        {index.axis.dot(middle.axis), 0.6F, 1.0F, 2.0F},
        {middle.axis.dot(ring.axis), 0.6F, 1.0F, 2.0F},
        {ring.axis.dot(little.axis), 0.5F, 1.0F, 2.0F},
        {length_of(webs[1] - webs[2]) / width, 0.6F, 1.35F, 3.2F},
        {length_of(webs[2] - webs[3]) / width, 0.6F, 1.35F, 3.2F},
        {(webs[1] - webs[0]).dot(middle.axis) / width, 1.0F, 2.9F, 6.0F},
        {std::abs(cross(middle.axis, webs[1] - webs[0])) / width, 0.2F, 1.9F, 4.5F},
    });
    float squares = 0;
    for (const auto& [value, least, typical, most] : proportions) {
        if (std::isnan(value) || value < least || value > most) {
            return std::nullopt;
        }
        const float deviation = (value - typical) / (value < typical ? typical - least : most - typical);
        squares += deviation * deviation;
    }
    return std::sqrt(squares / proportions.size());
}

}  // namespace

std::vector<int> find_tips(const Outline& outline) {
    const int count = count_of(outline);
    const int reach = static_cast<int>(static_cast<float>(count) * tuning::tip_reach_share);
    std::vector<float> sharpness(count, -1);
    for (int i = 0; i < count; ++i) {
        const Vec back = around(outline, i - reach) - outline[i];
        const Vec ahead = around(outline, i + reach) - outline[i];
        if (cross(ahead, back) > 0) {
            sharpness[i] = back.dot(ahead) / std::sqrt(back.dot(back) * ahead.dot(ahead));
        }
    }
    std::vector<int> tips;
    for (int i = 0; i < count; ++i) {
        bool sharpest = sharpness[i] > tuning::min_tip_cosine;
        for (int j = 1; sharpest && j <= reach; ++j) {
            sharpest =
                sharpness[i] > sharpness[wrap(i - j, count)] && sharpness[i] >= sharpness[wrap(i + j, count)];
        }
        if (sharpest) {
            tips.push_back(i);
        }
    }
    return tips;
}

std::optional<Candidate> find_hand_shape(const Outline& outline, const std::vector<int>& tips) {
    std::optional<Candidate> best;
    for (std::size_t first = 0; tips.size() >= 5 && tips.size() <= tuning::max_tips && first < tips.size();
         ++first) {
        HandShape hand = hand_from(outline, tips, first);
        const auto strangeness = strangeness_of(hand);
        if (strangeness && (!best || *strangeness < best->strangeness)) {
            best = {std::move(hand), *strangeness};
        }
    }
    return best;
}

}  // namespace handspan::imaging
