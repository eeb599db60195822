#include <gmock/gmock.h>

#include <map>
#include <numeric>

#include "codecs/image_file.h"
#include "matching/error_rates.h"
#include "matching/score.h"
#include "reports/imaging_json.h"
#include "tests/support/real_hands.h"

namespace handspan::matching {
namespace {

struct Sample {
    std::string file;
    std::uint16_t hand;
    HandTemplate measures;
    tests::RealHand row;
    proto::View view;
};

using Samples = std::vector<Sample>;

Samples labelled_scans() {
    Samples samples;
    std::map<std::string, std::uint16_t> hands;
    for (const tests::RealHand& row : tests::real_hands()) {
        if (row.folder() == "scans" && !row.subject.empty()) {
            const auto placement = std::get<Placement>(analyse(codecs::read_image(row.path())));
            const proto::View view =
                view_of(placement, {proto::ViewSide::palm, row.ppcm}, proto::ChainCode::eight_way);
            samples.push_back({row.file, hands.try_emplace(row.subject, hands.size()).first->second,
                               template_of(view).value_or(HandTemplate()), row, view});
        }
    }
    return samples;
}

void for_each_pair(const Samples& samples, const std::function<void(const Sample&, const Sample&)>& visit) {
    for (auto a = samples.begin(); a != samples.end(); ++a) {
        std::for_each(samples.begin(), a, [&](const Sample& b) { visit(*a, b); });
    }
}

float mean_over(const std::vector<Measures>& pairs, const std::function<float(const Measures&)>& value) {
    return std::transform_reduce(pairs.begin(), pairs.end(), 0.0F, std::plus(), value) /
           static_cast<float>(pairs.size());
}

/// Only the close half is fitted, because that is where false matches come from.
Strangers strangers_among(const std::vector<Measures>& pairs, const MatchModel& model) {
    std::vector<float> distances(pairs.size());
    std::ranges::transform(pairs, distances.begin(),
                           [&](const Measures& pair) { return model.distance(pair); });
    std::ranges::sort(distances);
    const float median = distances[distances.size() / 2];
    distances.resize(distances.size() / 2);
    float squares = 0;
    for (const float distance : distances) {
        squares += std::pow(std::log(distance / median), 2.0F);
    }
    return {median, std::sqrt(squares / static_cast<float>(distances.size()))};
}

Population population_of(std::vector<Measures> pairs, const MatchModel& model) {
    const Strangers with_size = strangers_among(pairs, model);
    std::ranges::for_each(pairs, [](Measures& pair) { pair[0] = 0; });
    return {with_size, strangers_among(pairs, model)};
}

/// The weights are those of a likelihood ratio between two Laplace distributions.
MatchModel fit(const Samples& samples) {
    // About how many independent numbers each measure holds.
    constexpr Measures freedom = {1, 1, 2, 2, 2, 2, 6, 6};
    std::vector<Measures> same;
    std::vector<Measures> other;
    for_each_pair(samples, [&](const Sample& a, const Sample& b) {
        (a.hand == b.hand ? same : other).push_back(differences(a.measures, b.measures));
    });
    MatchModel model;
    for (std::size_t i = 0; i < freedom.size(); ++i) {
        const auto measure = [i](const Measures& pair) { return pair[i]; };
        model.weights[i] = freedom[i] * (1 / mean_over(same, measure) - 1 / mean_over(other, measure));
    }
    const float usual = mean_over(same, [&](const Measures& pair) { return model.distance(pair); });
    std::ranges::for_each(model.weights, [=](float& weight) { weight /= usual; });
    model.populations[0] = population_of(other, model);
    return model;
}

/// Scores with a model that has seen neither hand.
class HeldOut {
public:
    explicit HeldOut(Samples samples) : samples_(std::move(samples)) {}

    ScoredPair score(const Sample& a, const Sample& b) {
        const auto [model, is_new] = models_.try_emplace(std::minmax(a.hand, b.hand));
        if (is_new) {
            Samples others = samples_;
            std::erase_if(others,
                          [&](const Sample& other) { return other.hand == a.hand || other.hand == b.hand; });
            model->second = fit(others);
        }
        return {static_cast<float>(compare(a.measures, b.measures, model->second).score), a.hand, b.hand};
    }

private:
    Samples samples_;
    std::map<std::pair<int, int>, MatchModel> models_;
};

ErrorRates shown(const char* name, const std::vector<ScoredPair>& pairs) {
    ErrorRates rates = error_rates(pairs, default_threshold).value_or(ErrorRates());
    // Without pairs every rate is 0, which would pass any limit.
    EXPECT_GT(rates.genuine_pairs, 0) << name;
    EXPECT_GT(rates.impostor_pairs, 0) << name;
    std::cout << "figure: " << name << ": " << rates.genuine_pairs << " genuine and " << rates.impostor_pairs
              << " impostor pairs, EER " << rates.eer.value << " (" << rates.eer.low << " to "
              << rates.eer.high << "), false rejects " << rates.false_rejects.value << ", false matches "
              << rates.false_matches.value << '\n';
    return rates;
}

/// Each scan against an enrolment from each other hand, and from its own hand's other scans.
std::vector<ScoredPair> against_enrolments(const Samples& samples, HeldOut& held_out) {
    std::vector<ScoredPair> pairs;
    for (const Sample& probe : samples) {
        std::map<std::uint16_t, Templates> placements;
        for (const Sample& other : samples) {
            if (&other != &probe && placements[other.hand].size() < 3) {
                placements[other.hand].push_back(other.measures);
            }
        }
        for (const auto& [hand, views] : placements) {
            if (views.size() == 3) {
                pairs.push_back(held_out.score(probe, {"", hand, combined(views)}));
            }
        }
    }
    return pairs;
}

void expect_shipped(const MatchModel& model, std::size_t kind = 0) {
    const auto& [with_size, shape_only] = model.populations.at(kind);
    std::cout << std::setprecision(3) << "fit: " << testing::PrintToString(model.weights) << ", kind " << kind
              << ": {{" << with_size.median << "F, " << with_size.log_deviation << "F}, {"
              << shape_only.median << "F, " << shape_only.log_deviation << "F}}\n";
    for (std::size_t i = 0; i < model.weights.size(); ++i) {
        EXPECT_NEAR(fitted_model.weights[i] / model.weights[i], 1, 0.15) << measure_names.at(i);
    }
    EXPECT_NEAR(fitted_model.score(with_size.median / 2, true, kind),
                model.score(with_size.median / 2, true, kind), 3);
    EXPECT_NEAR(fitted_model.score(shape_only.median / 2, false, kind),
                model.score(shape_only.median / 2, false, kind), 3);
}

TEST(RealHandsMatch, WithTheirOwnHandLeftOutOfTheFit) {
    SKIP_WITHOUT(tests::shared("data/hands/manifest.csv"));
    const Samples samples = labelled_scans();
    ASSERT_FALSE(samples.empty());
    expect_shipped(fit(samples));

    HeldOut held_out(samples);
    std::vector<ScoredPair> pairs;
    std::vector<ScoredPair> shapes;
    for_each_pair(samples, [&](Sample a, const Sample& b) {
        pairs.push_back(held_out.score(a, b));
        a.measures.has_size = 0;
        shapes.push_back(held_out.score(a, b));
    });
    EXPECT_LE(shown("one against one", pairs).eer.value, 0.02);
    EXPECT_LE(shown("shape only", shapes).eer.value, 0.05);
    EXPECT_LE(shown("one against three", against_enrolments(samples, held_out)).false_rejects.value, 0.1);

    for (const double threshold : {10, 20}) {
        const double seen = error_rates(pairs, threshold).value_or(ErrorRates()).false_matches.value;
        std::cout << "figure: false matches at " << threshold << ": " << seen << '\n';
        // The promise may be cautious, but not much too bold.
        EXPECT_THAT(-10 * std::log10(seen) - threshold, testing::AllOf(testing::Gt(-2), testing::Lt(7)));
    }
}

Samples without(Samples samples, Fingers left_out) {
    for (Sample& sample : samples) {
        sample.measures = template_of(sample.view, {}, left_out).value_or(HandTemplate());
        EXPECT_EQ(sample.measures.unmeasured(), left_out) << sample.file;
    }
    return samples;
}

TEST(RealHandsMatch, WithFingersLeftOut) {
    SKIP_WITHOUT(tests::shared("data/hands/manifest.csv"));
    const Samples whole = labelled_scans();
    MatchModel model = fitted_model;
    for (std::size_t kind = 1; kind < HandTemplate::kinds; ++kind) {
        if (!are_enough(~Fingers(kind << 1))) {
            continue;
        }
        std::vector<Measures> strangers;
        std::vector<ScoredPair> pairs;
        for_each_pair(without(whole, kind << 1), [&](const Sample& a, const Sample& b) {
            pairs.push_back({static_cast<float>(compare(a.measures, b.measures).score), a.hand, b.hand});
            if (a.hand != b.hand) {
                strangers.push_back(differences(a.measures, b.measures));
            }
        });
        ASSERT_FALSE(strangers.empty());
        model.populations.at(kind) = population_of(strangers, model);
        expect_shipped(model, kind);
        EXPECT_LE(shown(("without " + proto::to_json_text(reports::names_of(kind << 1))).c_str(), pairs)
                      .false_matches.value,
                  0.01);
    }
}

/// The scan with a finger painted out down to a short stump.
std::optional<HandTemplate> amputated(const tests::RealHand& row, int number) {
    cv::Mat scan = codecs::read_image(row.path());
    const HandShape hand = std::get<Placement>(analyse(scan)).shape;
    const auto reach = hand.landmarks.side_count(number) * 9 / 10;
    const auto tip = hand.outline.begin() + hand.landmarks.tips.at(number);
    const std::vector<cv::Point> finger(tip - reach, tip + reach);
    cv::fillPoly(scan, std::vector(1, finger), cv::Scalar::all(8));
    cv::polylines(scan, finger, false, cv::Scalar::all(8), 5);
    const ReaderOptions reader = {.side = proto::ViewSide::palm, .ppcm = row.ppcm, .impaired = 1U << number};
    const Analysis analysis = analyse(scan, {reader.usable()});
    const auto* placement = std::get_if<Placement>(&analysis);
    return placement != nullptr ? template_of(view_of(*placement, reader, proto::ChainCode::eight_way))
                                : std::nullopt;
}

TEST(RealHandsMatch, AfterLosingAFinger) {
    SKIP_WITHOUT(tests::shared("data/hands/manifest.csv"));
    const Samples whole = labelled_scans();
    for (int finger = thumb; finger <= little_finger; ++finger) {
        const Samples enrolled = without(whole, 1U << finger);
        std::vector<ScoredPair> pairs;
        std::size_t acquired = 0;
        for (const Sample& sample : whole) {
            const std::optional<HandTemplate> probe = amputated(sample.row, finger);
            acquired += probe && probe->left == sample.measures.left ? 1 : 0;
            for (const Sample& other : enrolled) {
                if (probe && other.file != sample.file) {
                    pairs.push_back(
                        {static_cast<float>(compare(*probe, other.measures).score), sample.hand, other.hand});
                }
            }
        }
        const std::string name =
            std::string(finger_names.at(finger)) + " painted out, " + std::to_string(acquired) + " acquired";
        EXPECT_LE(shown(name.c_str(), pairs).eer.value, 0.08);
        EXPECT_GE(acquired, whole.size() - 2);
    }
}

}  // namespace
}  // namespace handspan::matching
