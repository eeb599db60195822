#include "drivers/sim/simulated_person.h"

#include <gmock/gmock.h>

#include <optional>
#include <string>

namespace handspan::drivers {
namespace {

/// A letter for each frame: a dot for the empty platen, r or l for a hand that moves, and R or L for one at
/// its resting place.
std::string film_of(SimulatedPerson& person, int frames) {
    std::string film;
    for (int i = 0; i < frames; ++i) {
        const std::optional<HandPose> pose = person.next_pose();
        film += pose ? (pose->withdrawn_mm == 0 ? "RL" : "rl")[pose->left_hand ? 1 : 0] : '.';
    }
    return film;
}

TEST(SimulatedPeople, WithoutDirectionComeAndGoWhileAHandIsAskedFor) {
    SimulatedPerson person(7);
    EXPECT_EQ(film_of(person, 2), "..");
    person.prompt(Prompt::hand);
    EXPECT_EQ(film_of(person, 36), "rr" + std::string(28, 'R') + "...rrR");
    person.prompt(Prompt::hand);
    EXPECT_EQ(person.next_pose(), (HandPose{.person = 7, .placement = 3, .withdrawn_mm = 14}));
    person.prompt(Prompt::lift);
    EXPECT_EQ(film_of(person, 2), "..");
}

TEST(SimulatedPeople, ChangeHandsForTheRestOfACallUnlessTheyMayNot) {
    SimulatedPerson person(1);
    std::string film;
    for (const Prompt prompt :
         {Prompt::hand, Prompt::other_hand, Prompt::hand, Prompt::nothing, Prompt::hand}) {
        person.prompt(prompt);
        film += film_of(person, 1);
    }
    EXPECT_EQ(film, "rll.r");
    person.direct({.left_hand = false});
    person.prompt(Prompt::other_hand);
    EXPECT_EQ(film_of(person, 3), "rrR");
}

TEST(SimulatedPeople, WhoArePresentLiftOnlyWhenAskedOrReplaced) {
    SimulatedPerson person(1);
    person.direct({.present = true});
    EXPECT_EQ(film_of(person, 3), "rrR");
    for (const Prompt prompt : {Prompt::hand, Prompt::nothing, Prompt::leave}) {
        person.prompt(prompt);
        EXPECT_EQ(film_of(person, 50), std::string(50, 'R'));
    }
    person.prompt(Prompt::lift);
    EXPECT_EQ(film_of(person, 8), "........");
    person.prompt(Prompt::hand);
    EXPECT_EQ(film_of(person, 3), "rrR");
    person.direct({.person = 2, .present = true});
    EXPECT_EQ(film_of(person, 9), "......rrR");
    // No frame is taken during this absence.
    person.direct({.person = 2, .present = false});
    person.direct({.person = 2, .present = true});
    EXPECT_EQ(film_of(person, 9), "......rrR");
    person.direct({.present = false});
    EXPECT_EQ(film_of(person, 50), std::string(50, '.'));
}

TEST(SimulatedPeople, CanBeRestlessOrSlow) {
    SimulatedPerson restless(1);
    restless.direct({.present = true, .restless = true});
    EXPECT_THAT(film_of(restless, 100), testing::MatchesRegex("(r+R)+r*"));
    SimulatedPerson slow(1);
    slow.direct({.human_pace = true});
    slow.prompt(Prompt::hand);
    EXPECT_THAT(film_of(slow, 135), testing::MatchesRegex("r{12}R{78}r{12}[.]{30}rrr"));
}

}  // namespace
}  // namespace handspan::drivers
