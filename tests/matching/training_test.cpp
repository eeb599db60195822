#include <gmock/gmock.h>

#include <boost/algorithm/string/replace.hpp>

#include "base/file.h"
#include "matching/training/fit_scale.h"
#include "matching/training/train.h"
#include "tests/matching/templates.h"
#include "tests/support/scratch.h"

namespace handspan::matching {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<TrainingSample> simulated_people(std::uint16_t count) {
    std::vector<TrainingSample> samples;
    for (std::uint16_t person = 0; person < count; ++person) {
        for (const std::uint32_t placement : {1, 2}) {
            const float spread = 0.6F + 0.3F * static_cast<float>(placement);
            const proto::View view =
                tests::view_of(tests::outline_of({person + 100U, placement, spread}), 20);
            samples.push_back(
                training_sample_of(view, {.person = person, .hand = person, .placement = placement})
                    .value_or(TrainingSample()));
        }
    }
    return samples;
}

TEST(Training, IsReproducibleAndTellsUnseenHandsApart) {
    const std::vector<TrainingSample> samples = simulated_people(32);
    const std::string text = model_text(train(samples));
    EXPECT_EQ(text, model_text(train(samples)));
    EXPECT_NE(text, model_text(*built_in_model()));

    const Model model = parse_model(text);
    for (std::uint32_t seed = 1; seed <= 8; ++seed) {
        EXPECT_GT(compare(simulated(seed), simulated(seed, 2), model).score, default_threshold) << seed;
        EXPECT_LT(compare(simulated(seed), simulated(seed + 1), model).score, default_threshold) << seed;
    }
    EXPECT_THAT([&] { train(std::span(samples).first(40)); },
                ThrowsMessage<std::invalid_argument>(HasSubstr("there are 20 and 20")));
}

TEST(Training, AHeldOutModelHasNotSeenItsTwoPeople) {
    std::vector<TrainingSample> samples = simulated_people(40);
    const HeldOutModels before(samples);
    for (TrainingSample& sample : samples) {
        if (sample.labels.person == 3 || sample.labels.person == 11) {
            sample.hand.fingers[1][0] = 5000;
        }
    }
    const HeldOutModels after(samples);
    EXPECT_EQ(model_text(before.without(3, 11)), model_text(after.without(11, 3)));
    int changed_models = 0;
    for (std::uint16_t person = 0; person < 40; ++person) {
        changed_models +=
            model_text(before.without(person, 3)) != model_text(after.without(person, 3)) ? 1 : 0;
    }
    EXPECT_GT(changed_models, 0);
}

TEST(ScoreScale, PromisesTheFalseMatchesOfTheHardestSet) {
    // The share of these ratios above r is exp(-r / mean), so a score of 30 needs r = mean * ln(1000).
    const auto exponential = [](float mean) {
        std::vector<float> ratios(20000);
        for (std::size_t i = 0; i < ratios.size(); ++i) {
            ratios[i] = -mean * std::log((static_cast<float>(i) + 0.5F) / 20000);
        }
        return ratios;
    };
    const ScoreScale scale = fit_scale({exponential(1.5F), exponential(2)});
    for (const float score : {5.0F, 20.0F, 30.0F, 60.0F}) {
        EXPECT_NEAR(scale.score_of(2 * std::log(10.0F) * score / 10), score, 0.5);
    }
    EXPECT_EQ(scale.score_of(-5), 0);
}

TEST(ModelFile, OfVersion1StillTellsHandsApart) {
    const std::shared_ptr<const Model> model =
        read_model(tests::project("tests/matching/model-version-1/site.model"));
    EXPECT_EQ(model->camera_effects(), built_in_model()->camera_effects());
    EXPECT_NE(model->fingers[0].terms().hand_precision, built_in_model()->fingers[0].terms().hand_precision);
    for (std::uint32_t seed = 1; seed <= 8; ++seed) {
        EXPECT_GT(compare(simulated(seed), simulated(seed, 2), *model).score, 2 * default_threshold) << seed;
        EXPECT_LT(compare(simulated(seed), simulated(seed + 1), *model).score, default_threshold) << seed;
    }
}

TEST(ModelFile, SurvivesAnEditorButNotDamage) {
    const std::string text = model_text(*built_in_model());
    const tests::Scratch scratch;
    write_file(scratch / "windows", "\xEF\xBB\xBF" + boost::replace_all_copy(text, "\n", "\r\n"));
    EXPECT_EQ(model_text(*read_model(scratch / "windows")), text);

    const auto refusal_of = [](const std::string& changed) {
        try {
            parse_model(changed);
        } catch (const std::invalid_argument& error) {
            return std::string(error.what());
        }
        return std::string("accepted");
    };
    EXPECT_THAT(refusal_of(""), HasSubstr("not a model"));
    EXPECT_THAT(refusal_of(text.substr(0, text.size() / 2)), HasSubstr("damaged"));
    EXPECT_THAT(refusal_of(text + text), HasSubstr("damaged"));
    EXPECT_THAT(refusal_of(boost::replace_first_copy(text, "least-bend 0.0", "least-bend 0.00")),
                HasSubstr("damaged"));
    EXPECT_THAT(refusal_of(boost::replace_first_copy(text, "model 2", "model 3")), HasSubstr("newer"));
    EXPECT_THAT(refusal_of(boost::replace_first_copy(text, "features 3", "features 2")),
                HasSubstr("Train it again"));
}

}  // namespace
}  // namespace handspan::matching
