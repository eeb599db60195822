#include "imaging/segment/segment.h"

#include <opencv2/imgproc.hpp>

#include "imaging/edge/edge.h"
#include "imaging/segment/close_up.h"
#include "imaging/segment/reduced.h"
#include "imaging/segment/regions.h"
#include "imaging/shape/landmarks.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

float overview_cell_size(cv::Size frame, std::optional<double> ppcm) {
    const double by_area = std::sqrt(frame.area() / tuning::reduced_cells);
    const int by_side = std::min(frame.width, frame.height) / tuning::min_frame_side;
    const double by_scale = ppcm ? std::max(*ppcm / 10 * tuning::max_cell_mm, by_area / 2) : by_area;
    return static_cast<float>(
        std::max(1.0, std::min<double>({by_area, by_scale, static_cast<double>(by_side)})));
}

/// A closed hand is a plump region with a few tips; patterns and shadows are ragged, thin or blunt.
bool is_limb(const Outline& region, std::size_t tip_count, cv::Size frame) {
    const float area = signed_area(region);
    const float perimeter = perimeter_of(region);
    const float share = area / static_cast<float>(frame.area());
    return tip_count >= 1 && tip_count <= 7 && share > 0.03F && share < 0.7F &&
           perimeter * perimeter < 110 * area;
}

/// Looks for a hand in `mask`, which was made from `map`. Notes in `limb` the first other limb that it
/// meets.
std::optional<Candidate> search(const Reduced& reduced, std::string_view name, const cv::Mat1b& map,
                                cv::Mat1b mask, Fingers sound, Outline& limb, Observer& observer) {
    const FrameVector<Outline> regions = regions_of(mask);
    observer.segmented(name, map, mask, regions);
    for (const Outline& region : regions) {
        if (auto hand = find_hand_shape(reduced.in_pixels(region), sound)) {
            return hand;
        }
        if (limb.empty() && is_limb(region, find_tips(region).size(), mask.size())) {
            limb = reduced.in_pixels(region);
        }
    }
    return std::nullopt;
}

/// The mean logarithm of the colour step across the fingers' outline. One that strays into a shadow or
/// across dim skin has places with hardly any.
float edge_support(const Reduced& overview, const HandShape& hand) {
    constexpr int probes = 64;
    const Outline cells = overview.in_cells(hand.outline);
    const auto [first, last] = hand.finger_span();
    float sum = 0;
    for (int probe = 0; probe < probes; ++probe) {
        const int at = first + (last - first) * probe / probes;
        const cv::Vec3f step = colour_step(overview.image(), cells[at], normal_at(cells, at, 1) * 2);
        sum += std::log(std::sqrt(step.dot(step)) + 4);
    }
    return sum / probes;
}

bool is_clear_cut(const Split& split, const HandShape& hand, float cell_size) {
    if (hand.finger_width() < tuning::min_cells_per_finger * cell_size) {
        return false;
    }
    cv::Mat1b in_doubt;
    cv::inRange(split.rise, split.level(tuning::sure_ground_share), split.level(tuning::sure_hand_share),
                in_doubt);
    return static_cast<double>(cv::countNonZero(in_doubt)) <
           tuning::max_doubt_per_edge_cell * perimeter_of(hand.outline) / cell_size;
}

/// On a good platen, this is all that it takes.
bool search_by_brightness(const Reduced& overview, Segmentation& found, Observer& observer) {
    const std::optional<Split> split = clean_split(brightness_of(overview.image()));
    if (!split) {
        return false;
    }
    Outline limb;
    auto candidate = search(overview, split->cue.name, split->rise, above(split->rise, split->level(0.5)),
                            found.sound, limb, observer);
    if (!candidate || !is_clear_cut(*split, candidate->hand, overview.cell_size())) {
        return false;
    }
    found.hand = std::move(candidate->hand);
    found.cue = split->cue;
    return true;
}

bool is_worth_a_try(const Split& split, const Segmentation& found, double least_separability) {
    return split.faint ? !found.hand : found.hand || split.separability >= least_separability;
}

/// Returns whether the result is clear-cut.
bool search_by_every_cue(const Reduced& overview, Segmentation& found, Observer& observer) {
    double least_separability = 0;
    float best_merit = -HUGE_VALF;
    // On an empty platen that is not levelled, the bright middle would pass for a limb.
    Outline patch_of_light;
    for (const Split& split : ranked_splits(planes_of(overview.image()), !found.sound.all())) {
        if (!is_worth_a_try(split, found, least_separability)) {
            continue;
        }
        Outline& limb = split.levelled ? found.limb : patch_of_light;
        for (const double share : tuning::threshold_shares) {
            auto candidate = search(overview, split.cue.name, split.rise,
                                    above(split.rise, split.level(share)), found.sound, limb, observer);
            if (!candidate) {
                continue;
            }
            const float merit = tuning::edge_support_weight * edge_support(overview, candidate->hand) -
                                candidate->strangeness;
            if (merit > best_merit) {
                best_merit = merit;
                found.hand = std::move(candidate->hand);
                found.cue = split.cue;
                if (is_clear_cut(split, *found.hand, overview.cell_size())) {
                    return true;
                }
            }
            if (candidate->strangeness < tuning::typical_strangeness) {
                break;
            }
        }
        // A murkier cue could make five fingers out of the highlights on a closed hand.
        if (!found.hand && !found.limb.empty() && least_separability == 0) {
            least_separability = split.separability - tuning::max_separability_loss;
        }
    }
    return false;
}

bool webs_moved(const HandShape& before, const HandShape& after) {
    return !std::ranges::equal(before.webs, after.webs, [&](Vec a, Vec b) {
        return length_of(a - b) < tuning::settled_web_shift * after.finger_width();
    });
}

/// Each look learns from the one before, and so follows a shaded gap further down.
std::optional<HandShape> settle(const cv::Mat& frame, HandShape hand, Segmentation& found,
                                Observer& observer) {
    bool moved = true;
    for (int look = 0; moved && look < tuning::max_close_ups; ++look) {
        const CloseUp close_up = look_closer(frame, hand, found.cue);
        auto closer = search(close_up.reduced, "close-up", close_up.plane, close_up.mask, found.sound,
                             found.limb, observer);
        if (!closer) {
            return look == 0 ? std::nullopt : std::optional(hand);
        }
        moved = webs_moved(hand, closer->hand);
        hand = std::move(closer->hand);
        found.cell_size = close_up.reduced.cell_size();
    }
    return hand;
}

}  // namespace

Segmentation segment(const cv::Mat& frame, Fingers sound, std::optional<double> ppcm, Observer& observer) {
    const Reduced overview(frame, {{}, frame.size()}, overview_cell_size(frame.size(), ppcm));
    Segmentation found = {.frame_size = frame.size(),
                          .overview = overview.image(),
                          .cell_size = overview.cell_size(),
                          .sound = sound};
    observer.reduced(overview.image());
    if (std::min(frame.rows, frame.cols) < tuning::min_frame_side) {
        return found;
    }
    found.is_clear_cut =
        search_by_brightness(overview, found, observer) || search_by_every_cue(overview, found, observer);
    if (found.hand && !found.is_clear_cut) {
        found.hand = settle(frame, *found.hand, found, observer);
    }
    return found;
}

}  // namespace handspan::imaging
