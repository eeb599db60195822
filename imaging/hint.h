#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace handspan::imaging {

/// What the person at the reader should do next. A hint is a normal result, not an error.
enum class Hint : std::uint8_t {
    place_hand,
    spread_fingers,
    out_of_frame,
    hold_still,
    lift_hand,
    too_dark,
    too_bright,
    other_hand,
    slide_forward,
    touch_pegs,
    uncover_finger,
    one_hand,
    show_skin,
    wait,
    move_closer,
    flat_object,
    straighten_hand,
    flatten_hand,
};

struct HintText {
    std::string_view name;
    std::string_view advice;
};

/// In the order of Hint.
constexpr std::array<HintText, 18> hint_texts = {{
    {"place_hand", "Place one hand flat on the reader."},
    {"spread_fingers", "Spread your fingers and thumb apart."},
    {"out_of_frame", "Move your hand so that every finger and the thumb are in view."},
    {"hold_still", "Hold still."},
    {"lift_hand", "Lift your hand."},
    {"too_dark", "The picture is too dark. Place your hand, or check the light."},
    {"too_bright", "The picture is too bright. Place your hand, or shade the reader."},
    {"other_hand", "Place your other hand."},
    {"slide_forward", "Slide your hand forward until it stops at the large peg."},
    {"touch_pegs", "Close your fingers against the pegs."},
    {"uncover_finger",
     "A finger cannot be seen clearly. Remove anything on or beside it, or shade it from glare."},
    {"one_hand", "Place only one hand on the reader."},
    {"show_skin", "The lines of your skin cannot be seen. Place your bare hand flat and open."},
    {"wait", "Several hands in a row were not recognised. Wait a few seconds."},
    {"move_closer", "Your hand is too small in the picture. Move it closer to the camera."},
    {"flat_object", "What lies on the reader has no thickness. Place a real hand."},
    {"straighten_hand",
     "Your hand cannot be seen from the side. Lay it straight, in the middle of the reader."},
    {"flatten_hand", "Hold your hand flat, with straight fingers, and do not tilt it."},
}};

constexpr bool shows_no_hand(Hint hint) {
    return hint == Hint::place_hand || hint == Hint::too_dark || hint == Hint::too_bright;
}

constexpr HintText text_of(Hint hint) {
    return hint_texts.at(static_cast<std::size_t>(hint));
}

}  // namespace handspan::imaging
