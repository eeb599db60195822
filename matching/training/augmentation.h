#pragma once

#include <random>

#include "imaging/shape/hand.h"

namespace handspan::matching {

/// The changes that real hands go through, but that few training pairs show.
enum class Change : std::uint8_t { nails, ring, bent_fingers, spread, rolled_fingers, moved_webs, hovering };

/// The same whole hand after a random change of one kind.
imaging::HandShape changed(const imaging::HandShape& hand, Change change, std::mt19937& random);

}  // namespace handspan::matching
