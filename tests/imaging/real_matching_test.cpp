#include <gmock/gmock.h>

#include <map>
#include <numeric>

#include "drivers/image/image_file.h"
#include "imaging/match/error_rates.h"
#include "imaging/match/score.h"
#include "imaging/pipeline.h"
#include "tests/support/real_hands.h"

namespace handspan::imaging {
namespace {

struct Sample {
    std::string file;
    std::uint16_t hand;
    HandTemplate measures;
};

using Samples = std::vector<Sample>;

Samples labelled_scans() {
    Samples samples;
    std::map<std::string, std::uint16_t> hands;
    for (const tests::RealHand& row : tests::real_hands()) {
        if (row.folder() == "scans" && !row.subject.empty()) {
            const auto placement = std::get<Placement>(analyse(drivers::read_image(row.path())));
            const proto::View view =
                view_of(placement, {proto::ViewSide::palm, row.ppcm}, proto::ChainCode::eight_way);
            samples.push_back({row.file, hands.try_emplace(row.subject, hands.size()).first->second,
                               template_of(view).value_or(HandTemplate())});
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
    model.with_size = strangers_among(other, model);
    std::ranges::for_each(other, [](Measures& pair) { pair[0] = 0; });
    model.shape_only = strangers_among(other, model);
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
    ErrorRates rates = error_rates(pairs, default_threshold).value_or(ErrorRates{.eer = {1}});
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

void expect_shipped(const MatchModel& model) {
    std::cout << "fit: " << testing::PrintToString(model.weights) << ", {" << model.with_size.median << ", "
              << model.with_size.log_deviation << "}, {" << model.shape_only.median << ", "
              << model.shape_only.log_deviation << "}\n";
    for (std::size_t i = 0; i < model.weights.size(); ++i) {
        EXPECT_NEAR(fitted_model.weights[i] / model.weights[i], 1, 0.15) << measure_names.at(i);
    }
    EXPECT_NEAR(fitted_model.score(1.7F, true), model.score(1.7F, true), 3);
    EXPECT_NEAR(fitted_model.score(1.5F, false), model.score(1.5F, false), 3);
}

TEST(RealHandsMatch, WithTheirOwnHandLeftOutOfTheFit) {
    SKIP_WITHOUT(tests::shared("data/hands/manifest.csv"));
    const Samples samples = labelled_scans();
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

}  // namespace
}  // namespace handspan::imaging
