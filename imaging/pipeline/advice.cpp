#include "imaging/pipeline/advice.h"

#include <fmt/format.h>

#include <bit>

namespace handspan::imaging {
namespace {

/// The first of the fingers, such as "thumb" or "ring finger".
std::string first_of(Fingers fingers) {
    const int finger = std::countr_zero(fingers.to_ulong());
    return fmt::format("{}{}", finger_names.at(finger), finger == thumb ? "" : " finger");
}

}  // namespace

std::string advice_for(Hint hint, Fingers fingers) {
    if (hint == Hint::touch_pegs && fingers.any()) {
        return fmt::format("Move your {} against its peg.", first_of(fingers));
    }
    if (hint == Hint::spread_fingers && fingers.count() == 2) {
        const Fingers second = fingers.to_ulong() & (fingers.to_ulong() - 1);
        return fmt::format("Spread your {} and {} apart.", first_of(fingers), first_of(second));
    }
    if (hint == Hint::hold_still && fingers.count() == 1) {
        return fmt::format("Hold your {} still.", first_of(fingers));
    }
    if (hint == Hint::uncover_finger && fingers.any()) {
        return fmt::format(
            "Your {} cannot be seen clearly. Remove anything on or beside it, or shade it from glare.",
            first_of(fingers));
    }
    return std::string(text_of(hint).advice);
}

}  // namespace handspan::imaging
