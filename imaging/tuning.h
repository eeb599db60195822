#pragma once

#include <array>

// The thresholds of the imaging stages. "Cells" are pixels of the reduced frame. Sizes in millimetres are
// for an adult hand; the code uses the hand's own proportions and needs no scale.
namespace handspan::imaging::tuning {

// The glance

constexpr int glance_long_side = 80;
constexpr int glance_short_side = 60;
/// Between two patches, more than these levels plus this part of the level is an edge. The faintest cue is.
constexpr int glance_step_levels = 3;
constexpr int glance_step_divisor = 32;
/// The smallest hand makes twice as many steps.
constexpr int min_glance_steps = 24;
/// A fingertip covers more of the frame than this.
constexpr double max_changed_share = 0.002;
constexpr float max_light_factor = 1.6F;

// Segmentation

/// At 320 x 240 a finger is some 20 cells wide and the gap beside it still shows.
constexpr double reduced_cells = 320 * 240;
/// Where the scale is known, cells are no larger than this, so that a wide view needs no close-up.
constexpr double max_cell_mm = 1;
constexpr int min_frame_side = 64;
/// The ground is estimated on blocks of this many cells a side.
constexpr int ground_block = 8;
/// A patch this share of the frame's short side is ground; no palm is that wide.
constexpr double ground_patch_share = 0.8;
/// Added to luma before its logarithm, so that noise in the black is not blown up.
constexpr double log_luma_offset = 48;
/// In levels of a cue, between the two sides of its threshold. Less is noise.
constexpr double min_cue_contrast = 6;
/// The share of a cue's variance that its threshold must explain. Plain noise reaches 0.64.
constexpr double min_separability = 0.68;
/// If brightness splits the frame this cleanly, it is tried before any other cue is worked out.
constexpr double clean_separability = 0.9;
/// Once a cue has shown a closed hand, only cues about as clean may overrule it.
constexpr double max_separability_loss = 0.06;
/// Thresholds, as shares of the way from a cue's low side to its high side: the even one, then one
/// that leaves out shade, then one that takes in dim skin.
constexpr std::array<double, 3> threshold_shares = {0.5, 0.7, 0.3};
/// Ground surrounds a hand: its arm takes up less than this share of the frame's edge.
constexpr double max_edge_share = 0.4;
/// A reader of two or four fingers may see little else.
constexpr double max_crowded_edge_share = 0.7;
constexpr int edge_strip_cells = 4;
constexpr double min_hand_area_share = 0.004;
/// A ring or a crease parts a finger by up to 6 mm: this share of the root of the hand's area.
constexpr double max_parting_share = 0.055;
/// A part that is cut off is at most one finger.
constexpr double max_part_area_share = 0.12;
constexpr double min_part_area_share = 0.005;
/// In cells, between the points of an outline.
constexpr float outline_spacing = 1.5F;

// The close-up

/// The second look has this many cells to a finger's width, however large the hand is in the frame.
constexpr float cells_per_finger = 20;
/// It covers what lies within this many finger lengths of the middle finger's base.
constexpr float close_up_reach = 1.8F;
/// As shares of the way from the ground's level to the hand's. Cells between the two are in doubt.
constexpr double sure_ground_share = 0.2;
constexpr double sure_hand_share = 0.7;
/// The same for the hues, whichever cue found the hand.
constexpr double ground_hue_share = 0.35;
/// A sharp edge leaves one cell in doubt for each cell of its length. Up to this, no close-up is needed,
constexpr double max_doubt_per_edge_cell = 1.5;
/// as long as a finger is this many cells wide.
constexpr float min_cells_per_finger = 14;
/// A shaded gap may go on for this many finger widths below the web as it is known so far.
constexpr float hidden_gap_depth = 2;
constexpr int max_close_ups = 4;
/// In finger widths.
constexpr float settled_web_shift = 0.2F;

// Dents, as shares of the perimeter of about 1,100 mm

constexpr float max_dent_mouth = 1.0F / 70;
constexpr float max_dent_way = 1.0F / 22;

// Landmarks

/// A tip shows between points this share of the perimeter to each side, about 30 mm.
constexpr float tip_reach_share = 1.0F / 44;
/// Fewer fingers make a shorter perimeter, of which a tip is a larger share.
constexpr std::array<float, 3> tip_reach_stretches = {1, 1.4F, 2.2F};
/// The cosine of the widest angle that is still a tip: 80 degrees.
constexpr float min_tip_cosine = 0.17F;

/// A sleeve or a watch adds a few; a region with more is a pattern.
constexpr unsigned max_tips = 10;
/// A hand this typical ends the search through a cue's thresholds.
constexpr float typical_strangeness = 0.2F;
/// Among hands from several cues, the weight of a strong edge against typical proportions.
constexpr float edge_support_weight = 0.5F;

// Refusals

/// In finger widths. Free fingers give 3 to 5; ones that touch half way up give less.
constexpr float min_gap_depth = 1.9F;
constexpr float min_thumb_gap_depth = 1.2F;
constexpr float min_gap_width = 0.1F;
/// A wrist meets the frame along less than this, in roots of the hand's area.
constexpr float max_wrist_contact = 1.15F;
/// Mean luma beyond which a frame without a hand is blamed on the light.
constexpr double too_dark_luma = 12;
constexpr double too_bright_luma = 251;

/// In finger widths, about 1.5 mm. A hand whose fingertips stay within this is at rest.
constexpr float max_resting_shift = 0.08F;

// Normalisation

/// The cut lies this many times as far from the middle fingertip as the fingers' three webs do on average.
/// That is some 70 mm past the finger's base: behind the thumb, and short of most sleeves.
constexpr float cut_distance = 1.8F;
/// In finger widths. Wrists have 3 or more, so a narrower end is the picture's and not the hand's.
constexpr float min_wrist_width = 2.4F;

}  // namespace handspan::imaging::tuning
