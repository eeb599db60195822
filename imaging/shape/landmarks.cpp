#include "imaging/shape/landmarks.h"

#include <algorithm>

#include "imaging/shape/proportions.h"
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

/// Where the outline, on its way from one tip towards another, turns away from the first finger's side.
int foot_towards(const Outline& outline, int tip, int other_tip) {
    const int step = other_tip > tip ? 1 : -1;
    int foot = tip;
    float best = 0;
    float way = 0;
    for (int i = tip + step; tip != other_tip && i != other_tip; i += step) {
        way += length_of(outline[i] - outline[i - step]);
        if (const float gain = length_of(outline[i] - outline[tip]) - way / 2; gain > best) {
            best = gain;
            foot = i;
        }
    }
    return foot;
}

/// `before` and `after` are fingers whose tips follow each other.
void mark_webs(const Outline& outline, Landmarks& marks, int before, int after) {
    const auto [lower, higher] = std::minmax(before, after);
    if (higher == lower + 1 || lower == thumb) {
        std::fill_n(marks.webs.begin() + lower, higher - lower,
                    web_between(outline, marks.tips[before], marks.tips[after]));
        return;
    }
    std::fill(&marks.webs[lower], &marks.webs[higher - 1],
              foot_towards(outline, marks.tips[lower], marks.tips[higher]));
    marks.webs[higher - 1] = foot_towards(outline, marks.tips[higher], marks.tips[lower]);
}

/// Takes the tips from `first` on as the fingers that show, and starts the outline opposite them.
Landmarks lay_out(Outline& outline, const FrameVector<int>& tips, std::size_t first, Landmarks marks,
                  bool backwards) {
    const int count = count_of(outline);
    const int last_tip = tips[(first + marks.shown.count() - 1) % tips.size()];
    const int start = wrap(last_tip + wrap(tips[first] - last_tip, count) / 2, count);
    std::ranges::rotate(outline, outline.begin() + start);
    const int step = backwards ? -1 : 1;
    std::optional<int> before;
    for (auto finger = marks.neighbour(backwards ? 5 : -1, step); finger;
         finger = marks.neighbour(*finger, step)) {
        marks.tips[*finger] = wrap(tips[first++ % tips.size()] - start, count);
        if (before) {
            mark_webs(outline, marks, *before, *finger);
        }
        before = finger;
    }
    if (backwards) {
        const auto from_end = [count](int index) { return count - 1 - index; };
        std::ranges::reverse(outline);
        std::ranges::transform(marks.tips, marks.tips.begin(), from_end);
        std::ranges::transform(marks.webs, marks.webs.begin(), from_end);
    }
    return marks;
}

/// The thumb's web lies much further down the palm than the little finger's.
bool thumb_comes_first(const Outline& outline, const Landmarks& marks) {
    const Vec up = 2 * outline[marks.tips[2]] - outline[marks.webs[1]] - outline[marks.webs[2]];
    return outline[marks.webs[3]].dot(up) >= outline[marks.webs[0]].dot(up);
}

/// Tries each run of neighbouring tips, in both directions.
void try_as(const Outline& outline, const FrameVector<int>& tips, const Landmarks& fingers,
            std::optional<Candidate>& best) {
    const bool possible = tips.size() >= fingers.shown.count() && tips.size() <= tuning::max_tips;
    for (std::size_t first = 0; possible && first < tips.size(); ++first) {
        for (const bool backwards : {false, true}) {
            Outline laid = outline;
            const Landmarks marks = lay_out(laid, tips, first, fingers, backwards);
            if (marks.shown.all() && !thumb_comes_first(laid, marks)) {
                continue;
            }
            HandShape hand = measure_hand(std::move(laid), marks);
            const std::optional<float> strangeness = strangeness_of(hand);
            if (strangeness && (!best || *strangeness < best->strangeness)) {
                best = {std::move(hand), *strangeness};
            }
            if (marks.shown.all()) {
                break;
            }
        }
    }
}

}  // namespace

FrameVector<int> find_tips(const Outline& outline, float stretch) {
    const int count = count_of(outline);
    const int reach = static_cast<int>(static_cast<float>(count) * tuning::tip_reach_share * stretch);
    FrameVector<float> sharpness(count, -1);
    for (int i = 0; i < count; ++i) {
        const Vec back = around(outline, i - reach) - outline[i];
        const Vec ahead = around(outline, i + reach) - outline[i];
        if (cross(ahead, back) > 0) {
            sharpness[i] = back.dot(ahead) / std::sqrt(back.dot(back) * ahead.dot(ahead));
        }
    }
    FrameVector<int> tips;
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

std::optional<Candidate> find_hand_shape(const Outline& outline, Fingers sound) {
    std::optional<Candidate> best;
    if (sound.all()) {
        try_as(outline, find_tips(outline), {}, best);
        return best;
    }
    FrameVector<FrameVector<int>> tip_sets;
    for (const float stretch : tuning::tip_reach_stretches) {
        FrameVector<int> tips = find_tips(outline, stretch);
        // As many tips are nearly always the same ones.
        if (tip_sets.empty() || tips.size() != tip_sets.back().size()) {
            tip_sets.push_back(std::move(tips));
        }
    }
    for (unsigned bits = 0; bits <= five_fingers.to_ulong(); ++bits) {
        for (const FrameVector<int>& tips : tip_sets) {
            if ((Fingers(bits) & sound) == sound) {
                try_as(outline, tips, {.shown = bits, .sound = sound}, best);
            }
        }
    }
    return best;
}

}  // namespace handspan::imaging
