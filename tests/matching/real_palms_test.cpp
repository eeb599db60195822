// Figures that `handspan evaluate` does not give, from the photographs of palms between pegs.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "codecs/image_file.h"
#include "imaging/records/views.h"
#include "imaging/skin/palm_region.h"
#include "matching/record_templates.h"
#include "matching/score.h"
#include "matching/training/train.h"
#include "tests/support/process.h"
#include "tests/support/real_hands.h"

namespace handspan::matching {
namespace {

struct RealPalm {
    std::string file;
    Labels labels;
    imaging::HandShape shape;
    proto::View view;
    HandTemplate hand;
};

std::optional<RealPalm> palm_in(const cv::Mat& frame) {
    const imaging::Analysis analysis =
        imaging::analyse(frame, {.skin_pattern = imaging::SkinPatternUse::required});
    const auto* placement = std::get_if<imaging::Placement>(&analysis);
    if (placement == nullptr) {
        return std::nullopt;
    }
    const proto::View view =
        view_of(*placement, {.side = proto::ViewSide::palm}, proto::ChainCode::eight_way);
    const std::optional<HandTemplate> hand = template_of(view);
    return hand ? std::optional(RealPalm{{}, {}, placement->shape, view, *hand}) : std::nullopt;
}

std::vector<RealPalm> read_palms() {
    std::map<std::string, std::uint16_t> numbers;
    const auto number_of = [&](const std::string& label) {
        return numbers.try_emplace(label, numbers.size()).first->second;
    };
    std::vector<RealPalm> palms;
    for (const auto& row : tests::csv_rows(tests::shared("data/pegs/manifest.csv"))) {
        const std::string file = tests::shared("data/pegs/" + row[0]);
        if (std::optional<RealPalm> palm = palm_in(codecs::read_image(file))) {
            const std::uint16_t person = number_of(row[1]);
            palm->file = file;
            palm->labels = {0, person, person, proto::Hand::right, number_of(row[4]), number_of(row[5])};
            palms.push_back(*palm);
        }
    }
    return palms;
}

cv::Mat1b mask_inside(const imaging::HandShape& shape, cv::Size size) {
    cv::Mat1b mask(size, 0);
    cv::fillPoly(mask, std::vector(1, std::vector<cv::Point>(shape.outline.begin(), shape.outline.end())),
                 255);
    return mask;
}

/// The photograph with the hand in its own mean colour, under the camera's noise.
cv::Mat blank_cut_out(const RealPalm& palm) {
    cv::Mat frame = codecs::read_image(palm.file);
    const cv::Mat1b inside = mask_inside(palm.shape, frame.size());
    cv::Mat blank(frame.size(), frame.type());
    cv::RNG(1).fill(blank, cv::RNG::NORMAL, cv::mean(frame, inside), cv::Scalar::all(2));
    blank.copyTo(frame, inside);
    return frame;
}

/// The photograph of `palm`, with the skin of `other` fitted into its palm region.
cv::Mat with_other_palm(const RealPalm& palm, const RealPalm& other) {
    const auto corners_of = [](const RealPalm& one) {
        const imaging::PalmRegion region = imaging::palm_region_of(one.shape);
        return std::vector{region.corner, region.corner + region.across, region.corner + region.down};
    };
    cv::Mat frame = blank_cut_out(palm);
    const cv::Mat transform = cv::getAffineTransform(corners_of(other), corners_of(palm));
    cv::Mat skin = codecs::read_image(other.file);
    cv::Mat1b inside = mask_inside(other.shape, skin.size());
    cv::warpAffine(skin.clone(), skin, transform, frame.size());
    cv::warpAffine(inside.clone(), inside, transform, frame.size());
    // Where the other hand has no skin, the cut-out stays blank, so that the outline is kept.
    cv::erode(inside & mask_inside(palm.shape, frame.size()), inside, cv::Mat1b::ones(15, 15));
    skin.copyTo(frame, inside);
    return frame;
}

class RealPalms : public testing::Test {
protected:
    void SetUp() override {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
        GTEST_SKIP() << "training on 268 photographs takes too long under a sanitizer";
#endif
        SKIP_WITHOUT(tests::shared("data/pegs"));
        palms = read_palms();
        std::vector<TrainingSample> samples;
        for (const RealPalm& palm : palms) {
            if (const std::optional<TrainingSample> sample = training_sample_of(palm.view, palm.labels)) {
                samples.push_back(*sample);
            }
            enrolled.try_emplace(palm.labels.person, &palm);
        }
        models = std::make_unique<HeldOutModels>(samples);
    }

    /// Scores two hands with a model that has seen neither of the two people.
    [[nodiscard]] double score(const HandTemplate& a, const HandTemplate& b, const RealPalm& of_a,
                               const RealPalm& of_b) const {
        return compare(a, b, models->without(of_a.labels.person, of_b.labels.person)).score;
    }

    std::vector<RealPalm> palms;
    std::map<std::uint16_t, const RealPalm*> enrolled;  ///< Each person's first photograph.
    std::unique_ptr<HeldOutModels> models;
};

TEST_F(RealPalms, ASearchFromAnotherSittingRanksTheRightPersonFirst) {
    int searches = 0;
    int right = 0;
    for (const RealPalm& probe : palms) {
        if (probe.labels.sitting != enrolled.at(probe.labels.person)->labels.sitting) {
            const auto best = std::ranges::max_element(enrolled, {}, [&](const auto& entry) {
                return score(entry.second->hand, probe.hand, *entry.second, probe);
            });
            ++searches;
            right += static_cast<int>(best->first == probe.labels.person);
        }
    }
    fmt::print("figure: the right one of {} people is first in {} of {} searches\n", enrolled.size(), right,
               searches);
    ASSERT_GT(searches, 20);
    EXPECT_GE(right, 0.99 * searches);
}

TEST_F(RealPalms, NeitherACutOutNorAnotherPersonsPalmIsAccepted) {
    int blank_patterns = 0;
    int filled_patterns = 0;
    int filled_outline_matches = 0;
    double highest = 0;
    const RealPalm* other = enrolled.rbegin()->second;
    for (const auto& [person, palm] : enrolled) {
        if (const std::optional<RealPalm> blank = palm_in(blank_cut_out(*palm))) {
            ++blank_patterns;
            highest = std::max(highest, score(palm->hand, blank->hand, *palm, *palm));
        }
        if (std::optional<RealPalm> filled = palm_in(with_other_palm(*palm, *other))) {
            ++filled_patterns;
            highest = std::max(highest, score(palm->hand, filled->hand, *palm, *other));
            HandTemplate outline = palm->hand;
            outline.skin_pattern = nullptr;
            filled_outline_matches +=
                static_cast<int>(score(outline, filled->hand, *palm, *other) >= default_threshold);
        }
        other = palm;
    }
    fmt::print(
        "figure: of {}, {} blank and {} filled cut-outs show a pattern, {} of the filled match by outline, "
        "and the highest score is {}\n",
        enrolled.size(), blank_patterns, filled_patterns, filled_outline_matches, highest);
    EXPECT_GT(filled_outline_matches, std::ssize(enrolled) / 2) << "the forgeries must fool the outline";
    EXPECT_LT(highest, default_threshold);
}

TEST_F(RealPalms, OutlinesStillMatchWithFingersLeftOut) {
    for (const char* bits : {"00010", "00100", "01000", "10000", "00110", "11000"}) {
        const imaging::Fingers left_out(bits);
        std::vector<HandTemplate> hands;
        for (const RealPalm& palm : palms) {
            hands.push_back(templates_in(proto::write_hand_record({{palm.view}}), left_out).at(0));
            hands.back().skin_pattern = nullptr;
        }
        std::map<bool, double> pairs;
        std::map<bool, double> errors;
        for (std::size_t a = 0; a < palms.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                if (const PairKind kind = pair_kind(palms[a].labels, palms[b].labels);
                    kind != PairKind::none) {
                    const bool matches = score(hands[a], hands[b], palms[a], palms[b]) >= default_threshold;
                    ++pairs[is_genuine(kind)];
                    errors[is_genuine(kind)] += matches != is_genuine(kind) ? 1 : 0;
                }
            }
        }
        const double false_rejects = errors[true] / pairs[true];
        const double false_matches = errors[false] / pairs[false];
        fmt::print("figure: without the fingers {}, {:.1f} % false rejects and {:.2f} % false matches\n",
                   bits, 100 * false_rejects, 100 * false_matches);
        EXPECT_LE(false_rejects, left_out.count() == 1 ? 0.065 : 0.205) << bits;
        EXPECT_LE(false_matches, 0.0026) << bits;
    }
}

}  // namespace
}  // namespace handspan::matching
