#pragma once

#include <span>

#include "imaging/kernels/log_colour.h"

namespace handspan::imaging {

/// A line across a finger's edge has this many samples, from the inside out.
constexpr int search_samples = 32;
/// The edge may lie at this many of them.
constexpr int search_columns = 25;
/// The samples before the first column, which only tell the colours beside an edge.
constexpr int search_margin = 3;

/// The strip that is searched below a web has this many lines along the gap, and this many samples on each.
constexpr int gap_columns = 2 * 30 + 1;
constexpr int gap_rows = 64;

/// A path moves at most this many columns from one row to the next.
constexpr int max_path_move = 2;

struct GapColours {
    Colour skin;
    /// The difference from the skin's colour to the background's, divided by its squared length.
    Colour towards_background;
};

/// The loops that search for an edge or a gap in lines of colours, laid out as SamplingKernels writes them.
struct SearchKernels {
    /// Writes `search_samples` values for each line: the step in colour at each column, and then zeros. A
    /// step towards the skin's colour counts for less, because it is the far side of a shadow or the next
    /// finger. `strongest` gets each line's largest step.
    void (*edge_steps)(const float* lines, Colour skin, float* steps, std::span<float> strongest);
    /// Writes `gap_rows` values for each line: the evidence that a sample lies in the gap. It is above 1
    /// where the sample is much darker than the skin on both sides of it, or much more like the background.
    void (*gap_evidence)(const float* lines, const GapColours& colours, float* evidence);
    /// The forward pass of the Viterbi algorithm. Each cell of `sums` gets its gain plus the most that a path
    /// can bring to it, which pays `move_cost` times the square of each move. `highest` gets each row's
    /// highest sum. `columns` is a multiple of `kernel_lanes`. `sums` has `max_path_move` more cells on each
    /// side and one more row above, which the caller has set.
    void (*path_sums)(const float* gains, int columns, float move_cost, float* sums,
                      std::span<float> highest);
};

/// The readable reference, which each instruction set must equal but for rounding.
extern const SearchKernels scalar_search_kernels;

/// The fastest for this processor.
const SearchKernels& search_kernels();

}  // namespace handspan::imaging
