#pragma once

#include <string>

#include "imaging/hint.h"
#include "imaging/shape/fingers.h"

namespace handspan::imaging {

/// The sentence that tells the person what to do. It names the fingers that the hint is about.
std::string advice_for(Hint hint, Fingers fingers);

}  // namespace handspan::imaging
