#pragma once

#include <array>

// The thresholds of the imaging stages. A "cell" is a pixel of the downscaled frame. Sizes in millimetres
// illustrate an adult hand; the code uses the hand's own proportions and needs no scale.
namespace handspan::imaging::tuning {

// The thumbnail

constexpr int thumbnail_long_side = 80;
constexpr int thumbnail_short_side = 60;
/// Two thumbnail pixels form an edge if they differ by more than `thumbnail_edge_levels` plus their level
/// divided by `thumbnail_edge_divisor`. The faintest hand that can be segmented exceeds this.
constexpr int thumbnail_edge_levels = 3;
constexpr int thumbnail_edge_divisor = 32;
/// A thumbnail with fewer edges is empty. The smallest hand makes twice as many.
constexpr int min_thumbnail_edges = 24;
/// A scene is unchanged if less than this share of its thumbnail differs. A fingertip covers more.
constexpr double max_changed_share = 0.002;
/// An unchanged scene may be brighter or darker overall by up to this factor.
constexpr float max_light_factor = 1.6F;

// Segmentation

/// The area of the downscaled frame. At 320 x 240 a finger is some 20 cells wide and the gap beside it still
/// shows.
constexpr double downscaled_cells = 320 * 240;
/// Where the scale is known, cells are no larger than this, so that a wide view needs no watershed.
constexpr double max_cell_mm = 1;
constexpr int min_frame_side = 64;
/// The background is estimated on square blocks with this many cells a side.
constexpr int background_block = 8;
/// The kernel of the opening that estimates the background, as a share of the frame's short side. No palm is
/// that wide.
constexpr double background_kernel_share = 0.8;
/// Added to luma before taking its logarithm, so that noise in dark areas is not amplified.
constexpr double log_luma_offset = 48;
/// The least difference between the means on the two sides of a threshold, in levels. Less is noise.
constexpr double min_cue_contrast = 6;
/// The share of a cue's variance that its threshold must explain. Plain noise reaches 0.64.
constexpr double min_separability = 0.68;
/// If brightness reaches this separability, it is tried before any other cue is computed.
constexpr double fast_path_separability = 0.9;
/// Once a cue has shown a closed hand, cues whose separability is lower by more than this are skipped.
constexpr double max_separability_loss = 0.06;
/// The thresholds to try, as shares of the way from the background's mean to the hand's: the midpoint, then
/// one that excludes shadows, then one that includes dim skin.
constexpr std::array<double, 3> threshold_shares = {0.5, 0.7, 0.3};
/// The largest share of the frame's border that may be foreground. Only the arm should cross the border.
constexpr double max_edge_share = 0.4;
/// The same limit for a reader of two or four fingers, whose frame may show little background.
constexpr double max_close_view_edge_share = 0.7;
/// Strips along the frame's border up to this thick are removed from a mask.
constexpr int edge_strip_cells = 4;
constexpr double min_hand_area_share = 0.004;
/// The widest gap that a ring or a crease leaves in a finger, about 6 mm, as a share of the square root of
/// the hand's area.
constexpr double max_part_gap_share = 0.055;
/// The limits on the area of a detached part, as shares of the hand's. The largest is one finger.
constexpr double max_part_area_share = 0.12;
constexpr double min_part_area_share = 0.005;
/// The distance between the points of an outline, in cells.
constexpr float outline_spacing = 1.5F;
/// A longer outline is a pattern's. The time to examine one grows with the square of its length.
constexpr unsigned max_outline_points = 20'000;

/// A second hand has at least this share of the first one's area.
constexpr float min_second_hand_share = 0.3F;
/// A hand-like region with this many tips shows fingers, and so is no sleeve.
constexpr unsigned min_fingered_tips = 3;
/// A plain margin varies by no more than this many levels.
constexpr double margin_tolerance = 16;
/// The valleys that are cut from a mask without a hand: narrower than this share of the square root of the
/// region's area, and darker by this many levels of log luma or lower by this share of the cue's contrast.
constexpr double valley_width_share = 0.08;
constexpr double valley_darkness = 25;
constexpr double valley_cue_share = 0.3;

// The watershed

/// The watershed works with this many cells to a finger's width, however large the hand is in the frame.
constexpr float cells_per_finger = 20;
/// The watershed covers the hand within this many finger lengths of the middle finger's base.
constexpr float watershed_reach = 1.8F;
/// The levels below which a cell is surely background and above which it is surely hand, as shares of the way
/// from the background's mean to the hand's. Cells between the two are ambiguous.
constexpr double sure_background_share = 0.2;
constexpr double sure_hand_share = 0.7;
/// A background seed must also lie below this share in each chroma plane, whichever cue found the hand.
constexpr double background_chroma_share = 0.35;
/// A sharp edge has one ambiguous cell for each cell of its length. With more than this, the watershed runs.
constexpr double max_ambiguous_per_edge_cell = 1.5;
/// A point of an outline has a step if the level falls by this share of the way from the hand's mean to the
/// background's. It is clear if it also has sure background outside.
constexpr double clear_step_share = 0.4;
/// A hand of about typical shape needs no watershed if these shares of its fingers' outline have a step and
/// are clear, and if this share of each fingertip's is clear.
constexpr float max_clear_shape_deviation = 0.25F;
constexpr double min_step_edge_share = 0.92;
constexpr double min_clear_edge_share = 0.8;
constexpr double min_clear_tip_share = 0.7;
/// The watershed always runs if a finger is fewer than this many cells wide.
constexpr float min_cells_per_finger = 14;
/// A shaded gap between fingers may continue this many finger widths below the web found so far. A gap that
/// is deeper still is left to the stage that follows gaps.
constexpr float hidden_gap_depth = 2;

// Concavities. The limits are shares of the hand's perimeter, which is about 1,100 mm.

constexpr float max_concavity_chord = 1.0F / 70;
constexpr float max_concavity_arc = 1.0F / 22;

// Landmarks

/// The angle of a tip is measured between points this share of the perimeter to each side, about 30 mm.
constexpr float tip_reach_share = 1.0F / 44;
/// Factors on that share for a hand with fingers missing, whose perimeter is shorter.
constexpr std::array<float, 3> tip_reach_factors = {1, 1.4F, 2.2F};
/// The cosine of the widest angle that is still a tip: 80 degrees.
constexpr float min_tip_cosine = 0.17F;

/// A sleeve or a watch adds a few tips to the hand's five. A region with more than this is a pattern.
constexpr unsigned max_tips = 10;
/// Once a hand's shape deviation is below this, the cue's remaining thresholds are skipped.
constexpr float typical_shape_deviation = 0.2F;
/// The weight of edge strength against shape deviation, when hands from several cues are ranked.
constexpr float edge_support_weight = 0.5F;
/// A later hand must rank higher by this much. Otherwise noise would choose between cues that differ in
/// whether they take in a sleeve or a watch.
constexpr float min_score_gain = 0.06F;

// Gaps and finger edges
/// Added to each channel before taking its logarithm, so that noise in dark areas is not amplified.
constexpr float log_colour_offset = 24;
/// How much brightness counts against chroma when a colour is compared with the skin's. Shading changes the
/// skin's brightness a lot.
constexpr float skin_luma_weight = 0.3F;
/// The same weight for the step across an edge.
constexpr float edge_luma_weight = 0.4F;
/// Shadows and curved skin change the brightness near an edge, but hardly the hue. So this share of a step in
/// brightness is ignored when an edge is located.
constexpr float edge_brightness_discount = 0.75F;
/// A colour whose chroma is this far from both skin and background belongs to an object, such as a peg.
constexpr float foreign_chroma = 0.25F;

/// A gap is darker than the skin on both sides by this much in log luma, or lies this share of the way from
/// the skin's colour to the background's.
constexpr float gap_darkness = 0.45F;
constexpr float gap_background_share = 0.6F;
/// Log luma counts only up to this far above the skin's, so that a highlight does not make a valley of the
/// plain skin beside it.
constexpr float max_skin_highlight = 0.1F;
/// A line with this share of that evidence may be the contact between two fingers.
constexpr float faint_gap_share = 0.52F;
/// If such a line goes on for more finger widths than this below a shallow gap, the web cannot be seen.
constexpr float max_hidden_gap = 0.9F;
/// A gap is shallow below this many finger widths, or below this share of the deepest gap.
constexpr float shallow_gap_depth = 2.3F;
constexpr float shallow_gap_share = 0.8F;
/// Below this share of the deepest gap, a web is wrong even without such a line.
constexpr float min_gap_depth_share = 0.68F;
/// What a path pays for moving one sample sideways, against a gain of about 1 for each row on an edge or a
/// gap.
constexpr float gap_move_cost = 0.1F;
constexpr float edge_move_cost = 0.3F;
/// What an edge pays in each row for lying one sample from its guide.
constexpr float guide_pull = 0.002F;
/// The share of a step that counts if it leads towards the skin's colour.
constexpr float inward_step_share = 0.5F;

// The next four are in finger widths.
/// A guide ignores waves shorter than this along a finger's side, which is more than any peg or ring makes.
constexpr float guide_wavelength = 2.5F;
/// Rough points further than this from the guide count as outliers.
constexpr float guide_tolerance = 0.05F;
/// The final edge keeps waves longer than this, such as those of the joints.
constexpr float edge_wavelength = 0.4F;
/// The reach of the sub-pixel search around the path.
constexpr float snap_cell = 0.04F;

/// An edge is searched again if its weakest stretch has less than this share of its median step.
constexpr float settled_edge_share = 0.5F;
constexpr int max_edge_searches = 2;
/// A gap stays open by at least this many pixels, and this share of a finger's width.
constexpr float min_gap_px = 1.6F;
constexpr float min_gap_share = 0.02F;

// The skin pattern
/// Added to the level before taking its logarithm.
constexpr double skin_log_offset = 10;
/// The width of the line filter, in pixels of about 0.4 mm. Fine lines tell hands apart better than the deep
/// ones.
constexpr double skin_line_sigma = 1.7;
/// Above this level the camera clips, and shows no lines.
constexpr double glare_level = 251;
/// A cell with less curvature of its log brightness is flat but for the rounding of the levels.
constexpr float min_line_contrast = 1e-4F;
/// A pattern needs this share of its cells. Its strongest lines need this contrast and this continuity.
constexpr double min_visible_skin_share = 0.35;
constexpr float min_strong_line_contrast = 1.8e-3F;
constexpr float min_line_continuity = 0.12F;
/// A wave with more than this many times the power of those around it is a stripe. Skin has no such peak.
constexpr float max_wave_prominence = 6;
/// The lowest eighth of a palm's line contrasts stands for its bare skin. A line is bold if it has this many
/// times that contrast, within these limits.
constexpr float bold_line_factor = 2.2F;
constexpr float min_bold_line_contrast = 4.5e-3F;
constexpr float max_bold_line_contrast = 9e-3F;
/// Bold lines are ink if they fill this share of a square of this many cells a side, about 25 mm. The main
/// creases are as bold, but have bare skin between them.
constexpr float min_inked_share = 0.7F;
constexpr int inked_square_cells = 15;
/// A pattern needs this share of its cells besides those under ink.
constexpr double min_uninked_skin_share = 0.15;

// Refusals

/// With shorter fingers than this, about 6 pixels to a centimetre, a person's own placements often differ as
/// much as two people's hands.
constexpr float min_finger_length_px = 53;
/// The square root of a hand's area, in finger lengths.
constexpr float typical_hand_extent = 1.5F;
/// The thickest part of any real hand is thicker than this.
constexpr float min_hand_thickness_mm = 10;

/// The least depth and width of the gaps between fingers, in finger widths. Spread fingers have a depth of 3
/// to 5, and fingers that touch half way up have less.
constexpr float min_gap_depth = 1.9F;
constexpr float min_thumb_gap_depth = 1.2F;
constexpr float min_gap_width = 0.1F;
/// The thumb's web may seem this many finger widths higher than the little finger's, as when shadow fills its
/// gap.
constexpr float max_thumb_web_rise = 0.4F;
/// Cutting out a valley also takes the shaded sides of touching fingers, so such a gap must be wider.
constexpr float min_valley_gap_width = 0.5F;
/// A finger's edge cannot be trusted if a stretch of it, or its tip, has less than these shares of its median
/// step. A bright stretch needs more: shade only dims an edge, whereas glare hides it.
constexpr float min_weakest_edge_share = 0.2F;
constexpr float min_bright_edge_share = 0.3F;
constexpr float min_tip_edge_share = 0.3F;
/// A finger that narrows below this share of its width nearer the tip has an object at its tip.
constexpr float min_neck_share = 0.7F;
/// A finger is moving if its edge's blur exceeds the sharpest finger's by this much.
constexpr float max_extra_blur = 0.55F;
/// The longest contact of a wrist with the frame's border, as a multiple of the square root of the hand's
/// area.
constexpr float max_wrist_contact = 1.15F;
/// A frame without a hand is reported as too dark or too bright if its mean luma is beyond these.
constexpr double too_dark_luma = 12;
constexpr double too_bright_luma = 251;

/// In finger widths, about 1.5 mm. A hand whose fingertips stay within this is at rest.
constexpr float max_resting_shift = 0.08F;
/// A hand is followed from the frame before only while the step across each finger's edge changes by less
/// than this factor. Otherwise the finger may have gone, and left the search to find noise.
constexpr float max_followed_step_factor = 1.4F;

// Normalisation

/// The wrist cut lies this many times as far from the middle fingertip as the three finger webs do on
/// average. That is some 70 mm past the finger's base: behind the thumb, and short of most sleeves.
constexpr float cut_distance = 1.8F;
/// In finger widths. A wrist measures 3 or more, so where the outline is narrower the arm has faded out or
/// left the picture.
constexpr float min_wrist_width = 2.4F;

// Records

/// A silhouette with shorter fingers than this would show its pixel grid more than its owner. It is traced on
/// a finer grid, on which they are at least `refined_finger_length_px` long.
constexpr float coarse_finger_length_px = 150;
constexpr float refined_finger_length_px = 300;

}  // namespace handspan::imaging::tuning
