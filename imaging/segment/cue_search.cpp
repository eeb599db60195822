#include "imaging/segment/cue_search.h"

#include <algorithm>
#include <opencv2/core.hpp>
#include <utility>

#include "imaging/edge/edge.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The mean logarithm of the colour step across the fingers' outline. It is low for an outline that strays
/// into a shadow or across dim skin, where there is hardly any step.
float edge_support(const cv::Mat& frame, const HandShape& hand, float cell_size) {
    constexpr int probes = 64;
    const auto [first, last] = hand.finger_span();
    float sum = 0;
    for (int probe = 0; probe < probes; ++probe) {
        const int at = first + (last - first) * probe / probes;
        const auto [blue, green, red] =
            colour_step(frame, hand.outline[at], normal_at(hand.outline, at, 1) * (2 * cell_size));
        sum += std::log(std::sqrt(blue * blue + green * green + red * red) + 4);
    }
    return sum / probes;
}

bool is_unambiguous(const Threshold& threshold, const HandShape& hand, float cell_size) {
    if (hand.finger_width() < tuning::min_cells_per_finger * cell_size) {
        return false;
    }
    const auto count_above = [&](int level) { return cv::countNonZero(above(threshold.response, level)); };
    const int ambiguous = count_above(cvRound(threshold.level(tuning::sure_background_share)) - 1) -
                          count_above(cvRound(threshold.level(tuning::sure_hand_share)));
    return static_cast<double>(ambiguous) <
           tuning::max_ambiguous_per_edge_cell * perimeter_of(hand.outline) / cell_size;
}

/// Whether the fingers' outline has a step nearly all along, and sure background beside most of it and around
/// each tip. Unlike is_unambiguous(), this allows for a dim arm, an uneven background and light shadows.
bool has_clear_edge(const Threshold& threshold, const DownscaledImage& overview, const Candidate& candidate) {
    const HandShape& hand = candidate.hand;
    if (candidate.shape_deviation > tuning::max_clear_shape_deviation ||
        hand.finger_width() < tuning::min_cells_per_finger * overview.cell_size()) {
        return false;
    }
    const Outline cells = overview.in_cells(hand.outline);
    const auto [first, last] = hand.finger_span();
    const double least_step =
        (threshold.foreground_mean - threshold.background_mean) * tuning::clear_step_share;
    FrameVector<bool> is_clear(hand.outline.size());
    int steps = 0;
    for (int i = first; i <= last; ++i) {
        const auto level_at = [&, outward = normal_at(cells, i, hand.mirrored ? -1 : 1)](float distance) {
            const cv::Point cell = cells[i] + outward * distance;
            return cv::Rect({}, threshold.response.size()).contains(cell) ? threshold.response(cell) : 0;
        };
        const bool has_step = level_at(-2) - level_at(2) > least_step;
        steps += static_cast<int>(has_step);
        is_clear[i] = has_step && level_at(3) < threshold.level(tuning::sure_background_share);
    }
    const auto clear_share = [&](int from, int to) {
        from = std::clamp(from, first, last);
        to = std::clamp(to, from, last) + 1;
        return static_cast<double>(std::count(is_clear.begin() + from, is_clear.begin() + to, true)) /
               (to - from);
    };
    // A nail or a shadow at a tip can move it further than the tracing reaches.
    const int cap = cvRound(hand.finger_width() / (overview.cell_size() * tuning::outline_spacing));
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        const int tip = hand.landmarks.tips[finger];
        if (hand.landmarks.usable[finger] &&
            clear_share(tip - cap, tip + cap) < tuning::min_clear_tip_share) {
            return false;
        }
    }
    return steps > tuning::min_step_edge_share * (last - first + 1) &&
           clear_share(first, last) > tuning::min_clear_edge_share;
}

}  // namespace

bool CueSearch::run() {
    const CueThresholds cues(overview_->planes());
    if (const std::optional<Threshold> brightness = cues.of_brightness();
        brightness && try_brightness(*brightness)) {
        return true;
    }
    thresholds_ = cues.ranked(!result_->usable.all());
    return try_remaining_cues();
}

bool CueSearch::resume() {
    return try_cue(thresholds_.at(current_++)) || try_remaining_cues();
}

bool CueSearch::try_remaining_cues() {
    for (; current_ < thresholds_.size(); ++current_) {
        if (is_worth_a_try(thresholds_[current_]) && try_cue(thresholds_[current_])) {
            return true;
        }
    }
    return false;
}

FrameVector<Threshold> CueSearch::best_thresholds(std::size_t count) const {
    FrameVector<Threshold> best;
    for (const Threshold& threshold : thresholds_) {
        if (threshold.is_background_subtracted && best.size() < count) {
            best.push_back(threshold);
        }
    }
    return best;
}

/// The fast path, which is enough for an evenly lit platen.
bool CueSearch::try_brightness(const Threshold& threshold) {
    MaskFindings findings = findings_at(threshold, tuning::threshold_shares[0]);
    result_->has_second_hand = findings.has_second_hand;
    if (!findings.candidate || !is_unambiguous(threshold, findings.candidate->hand, overview_->cell_size())) {
        by_brightness_.emplace(threshold.cue, std::move(findings));
        return false;
    }
    result_->hand = std::move(findings.candidate->hand);
    result_->cue = threshold.cue;
    result_->is_unambiguous = true;
    return true;
}

bool CueSearch::is_worth_a_try(const Threshold& threshold) const {
    if (threshold.is_secondary) {
        return !saw_fingers_;
    }
    if (result_->hand) {
        // A hand that is redder than its background is not also greener.
        return !planes_with_hand_[threshold.cue.plane] || !result_->usable.all();
    }
    return threshold.separability >= least_separability_;
}

bool CueSearch::try_cue(const Threshold& threshold) {
    for (const double share : tuning::threshold_shares) {
        const MaskFindings findings = findings_at(threshold, share);
        // Without background subtraction, the bright middle of an empty platen would pass for hand-like.
        result_->note(findings, threshold.is_background_subtracted);
        if (findings.candidate && keep_if_best(threshold, *findings.candidate)) {
            return true;
        }
        const bool is_typical =
            findings.candidate && findings.candidate->shape_deviation < tuning::typical_shape_deviation;
        // Another cue has shown fingers where this one shows none, so no threshold of this one will.
        const bool misses_fingers = saw_fingers_ && !findings.candidate &&
                                    share == tuning::threshold_shares[0] &&
                                    findings.most_tips < tuning::min_fingered_tips && result_->usable.all();
        saw_fingers_ |= findings.candidate || findings.hand_like_tips >= tuning::min_fingered_tips;
        planes_with_hand_[threshold.cue.plane] |= findings.candidate.has_value();
        if (is_typical || misses_fingers) {
            break;
        }
    }
    // Skip much less separable cues from now on: they could make five fingers out of the highlights on a
    // closed hand.
    if (!result_->hand && !result_->hand_like_region.empty() && least_separability_ == 0) {
        least_separability_ = threshold.separability - tuning::max_separability_loss;
    }
    return false;
}

MaskFindings CueSearch::findings_at(const Threshold& threshold, double share) {
    if (by_brightness_ && by_brightness_->first.name == threshold.cue.name &&
        share == tuning::threshold_shares[0] && !threshold.is_secondary &&
        threshold.is_background_subtracted) {
        MaskFindings findings = std::move(by_brightness_->second);
        by_brightness_.reset();
        return findings;
    }
    return find_hand_in_mask(*overview_, threshold.cue.name, threshold.response,
                             above(threshold.response, threshold.level(share)), result_->usable, *observer_);
}

/// Returns whether the candidate is the best so far, and good enough to end the search.
bool CueSearch::keep_if_best(const Threshold& threshold, const Candidate& candidate) {
    const float score =
        tuning::edge_support_weight * edge_support(*frame_, candidate.hand, overview_->cell_size()) -
        candidate.shape_deviation;
    if (!(score > best_score_ + tuning::min_score_gain)) {
        return false;
    }
    best_score_ = score;
    result_->hand = candidate.hand;
    result_->cue = threshold.cue;
    result_->is_unambiguous = is_unambiguous(threshold, candidate.hand, overview_->cell_size());
    return result_->is_unambiguous || has_clear_edge(threshold, *overview_, candidate);
}

}  // namespace handspan::imaging
