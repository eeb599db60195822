#include "imaging/segment/segment.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "imaging/frame/flicker_removal.h"
#include "imaging/outline/concavities.h"
#include "imaging/segment/cues.h"
#include "imaging/segment/hand_map.h"
#include "imaging/segment/regions.h"
#include "imaging/shape/landmarks.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

float cell_size_for(cv::Size picture, const KnownPlaten* platen) {
    const double by_area = std::sqrt(picture.area() / tuning::downscaled_cells);
    const int by_side = std::min(picture.width, picture.height) / tuning::min_frame_side;
    const double by_scale =
        platen != nullptr ? std::max(platen->ppcm * tuning::max_cell_cm, by_area / 2) : by_area;
    return static_cast<float>(
        std::max(1.0, std::min<double>({by_area, by_scale, static_cast<double>(by_side)})));
}

std::optional<Seeds> clear_seeds_in_grey(const Planes& samples) {
    for (const auto response : {lighter, darker}) {
        if (std::optional<Seeds> seeds = seeds_in(response(samples));
            seeds && seeds->separability > tuning::grey_separability) {
            return seeds;
        }
    }
    return std::nullopt;
}

/// Keeps the best that the hand maps of one frame show.
class HandSearch {
public:
    HandSearch(const DownscaledImage& image, const Planes& samples, Fingers usable, Segmentation& result,
               Observer& observer)
        : image_(&image), samples_(&samples), usable_(usable), result_(&result), observer_(&observer) {}

    /// Returns whether a hand is found that no other seeds are likely to improve.
    bool try_seeds(std::string_view cue, const std::optional<Seeds>& seeds) {
        if (!seeds) {
            return false;
        }
        const cv::Mat1b map = hand_map(image_->planes(), *samples_, *seeds);
        return std::ranges::any_of(tuning::map_thresholds, [&](double share) {
            cv::Mat1b mask;
            cv::threshold(map, mask, std::lerp(map_background_level, map_hand_level, share), 255,
                          cv::THRESH_BINARY);
            FrameVector<Outline> regions = regions_of(mask);
            observer_->segmented(cue, map, mask, regions);
            return examine(regions, seeds->separability) && result_->deviation < tuning::typical_deviation &&
                   seeds->separability > tuning::trusted_separability;
        });
    }

private:
    /// Returns whether one of the regions is the best hand so far.
    bool examine(const FrameVector<Outline>& regions, double separability) {
        for (const Outline& region : regions) {
            std::optional<Candidate> found =
                find_hand_shape(image_->in_pixels(bridge_concavities(region)), usable_);
            if (found && found->shape_deviation < result_->deviation - tuning::min_deviation_gain) {
                result_->deviation = found->shape_deviation;
                result_->hand = std::move(found->hand);
                result_->separability = separability;
                result_->has_second_hand = std::ranges::any_of(regions, [&](const Outline& other) {
                    return &other != &region &&
                           signed_area(other) >= tuning::min_second_hand_share * signed_area(region) &&
                           find_hand_shape(other);
                });
                return true;
            }
            if (!result_->hand && separability > result_->separability &&
                is_hand_like(region, image_->planes())) {
                result_->hand_like_region = image_->in_pixels(region);
                result_->separability = separability;
            }
        }
        return false;
    }

    const DownscaledImage* image_;
    const Planes* samples_;
    Fingers usable_;
    Segmentation* result_;
    Observer* observer_;
};

}  // namespace

Segmentation segment(const cv::Mat& frame, cv::Rect picture, Fingers usable, const KnownPlaten* platen,
                     Observer& observer) {
    Segmentation result = {picture};
    if (std::min(picture.width, picture.height) < tuning::min_frame_side) {
        return result;
    }
    const float cell_size = cell_size_for(picture.size(), platen);
    const DownscaledImage image(frame, picture, cell_size);
    const Planes samples = image.samples();
    const cv::Mat1b& green = image.planes()[image.planes().size() / 2];
    observer.downscaled(green);
    result.has_bands = has_bands(green);
    result.cell_size = image.cell_size();
    HandSearch search(image, samples, usable, result, observer);
    // An evenly lit platen needs only brightness, and then gives the same outline in grey as in colour.
    const std::optional<Seeds> by_brightness = clear_seeds_in_grey(samples);
    result.brightness_suffices = by_brightness.has_value();
    const bool is_found =
        search.try_seeds("brightness", by_brightness) || std::ranges::any_of(cues, [&](const Cue& cue) {
            return search.try_seeds(cue.name, seeds_in(cue.response(samples), cue.is_middle_class));
        });
    if (const cv::Mat empty = !is_found && platen != nullptr ? platen->empty_picture() : cv::Mat();
        !empty.empty()) {
        search.try_seeds("changed",
                         seeds_in(changed(samples, DownscaledImage(empty, picture, cell_size).samples())));
    }
    return result;
}

}  // namespace handspan::imaging
