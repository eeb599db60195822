#include "imaging/segment/hand_regions.h"

#include <algorithm>
#include <utility>

#include "imaging/outline/concavities.h"
#include "imaging/segment/regions.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Whether a region could be a closed or cropped hand: compact, with a few tips. Patterns and shadows are
/// ragged, thin or without tips.
bool is_hand_like(const Outline& region, std::size_t tip_count, cv::Size frame) {
    if (tip_count < 1 || tip_count > 7) {
        return false;
    }
    const float area = signed_area(region);
    const float perimeter = static_cast<float>(region.size()) * tuning::outline_spacing;
    const float share = area / static_cast<float>(frame.area());
    return share > 0.03F && share < 0.7F && perimeter * perimeter < 110 * area;
}

/// Whether another region of the same mask is a hand too, spread or not.
bool is_second_hand(const Outline& other, std::size_t tip_count, const Outline& hand, cv::Size mask) {
    return signed_area(other) >= tuning::min_second_hand_share * signed_area(hand) &&
           (find_hand_shape(other) ||
            (tip_count >= tuning::min_fingered_tips && is_hand_like(other, tip_count, mask)));
}

}  // namespace

MaskFindings find_hand_in_mask(const DownscaledImage& downscaled, std::string_view name, const cv::Mat1b& map,
                               cv::Mat1b mask, Fingers usable, Observer& observer) {
    MaskFindings findings;
    FrameVector<Outline> regions = regions_of(mask);
    FrameVector<std::size_t> tip_counts;
    // Bridging may add one tip, but cannot open a closed hand. It and the landmarks take most of the time.
    const auto may_be_hand = [&](std::size_t i) {
        return regions[i].size() <= tuning::max_outline_points &&
               (!usable.all() || tip_counts[i] + 1 >= usable.size());
    };
    for (std::size_t i = 0; i < regions.size(); ++i) {
        tip_counts.push_back(find_tips(regions[i]).size());
        if (may_be_hand(i)) {
            regions[i] = bridge_concavities(std::move(regions[i]));
        }
        findings.most_tips = std::max(findings.most_tips, tip_counts[i]);
    }
    observer.segmented(name, map, mask, regions);

    for (std::size_t i = 0; i < regions.size(); ++i) {
        findings.candidate =
            may_be_hand(i) ? find_hand_shape(downscaled.in_pixels(regions[i]), usable) : std::nullopt;
        if (findings.candidate) {
            for (std::size_t other = 0; other < regions.size(); ++other) {
                findings.has_second_hand |=
                    other != i && is_second_hand(regions[other], tip_counts[other], regions[i], mask.size());
            }
            break;
        }
        const std::size_t tips = may_be_hand(i) ? find_tips(regions[i]).size() : tip_counts[i];
        if (findings.hand_like_region.empty() && is_hand_like(regions[i], tips, mask.size())) {
            findings.hand_like_region = downscaled.in_pixels(regions[i]);
            findings.hand_like_tips = tips;
        }
    }
    return findings;
}

}  // namespace handspan::imaging
