#include "imaging/skin/line_directions.h"

#include <numbers>
#include <opencv2/imgproc.hpp>

#include "imaging/edge/colour.h"
#include "imaging/skin/foreign_lines.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

using proto::SkinPattern;

/// The region is resampled with this many pixels to a cell, about 0.4 mm each, and a margin for the filters.
constexpr int patch_cell = 4;
constexpr int patch_margin = 2 * patch_cell;
constexpr int patch_side = SkinPattern::side * patch_cell + 2 * patch_margin;

/// Maps the pixels of the patch to those of the frame.
cv::Matx23f patch_to_frame(const PalmRegion& region) {
    constexpr float pixels = SkinPattern::side * patch_cell;
    const Vec right = region.across / pixels;
    const Vec down = region.down / pixels;
    const Vec first = region.corner + (right + down) * (0.5F - patch_margin);
    return {right.x, down.x, first.x, right.y, down.y, first.y};
}

/// The part of the frame around the patch, at least one pixel.
cv::Rect bounds_of_patch(const cv::Matx23f& to_frame, int margin, cv::Size frame) {
    const auto range_along = [&](int axis, int size) {
        const float right = to_frame(axis, 0) * patch_side;
        const float down = to_frame(axis, 1) * patch_side;
        const auto in_frame = [&](float offset, int padding) {
            return cvRound(std::clamp(to_frame(axis, 2) + offset + static_cast<float>(padding), 0.F,
                                      static_cast<float>(size - 1)));
        };
        return cv::Range(in_frame(std::min(right, 0.F) + std::min(down, 0.F), -margin),
                         in_frame(std::max(right, 0.F) + std::max(down, 0.F), margin) + 1);
    };
    const cv::Range columns = range_along(0, frame.width);
    const cv::Range rows = range_along(1, frame.height);
    return {columns.start, rows.start, columns.size(), rows.size()};
}

/// The patch of the green channel. Blood absorbs green, so creases have the most contrast there.
cv::Mat1b levels_in_patch(const cv::Mat& frame, const PalmRegion& region) {
    // Averaging over a patch's pixel keeps fine ridges and noise of a large frame from aliasing.
    const int box = std::clamp(cvRound(length_of(region.across) / (SkinPattern::side * patch_cell)), 1, 16);
    cv::Matx23f to_green = patch_to_frame(region);
    const cv::Rect bounds = bounds_of_patch(to_green, box, frame.size());
    cv::Mat1b green;
    cv::extractChannel(frame(bounds), green, frame.channels() / 2);
    cv::Mat1b means;
    cv::blur(green, means, {box, box}, {0, 0}, cv::BORDER_REPLICATE);
    // Each mean is stored at the top left corner of its box.
    to_green(0, 2) -= static_cast<float>(bounds.x) + static_cast<float>(box - 1) / 2;
    to_green(1, 2) -= static_cast<float>(bounds.y) + static_cast<float>(box - 1) / 2;
    cv::Mat1b patch;
    cv::warpAffine(means, patch, to_green, {patch_side, patch_side}, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                   cv::BORDER_REPLICATE);
    return patch;
}

/// The patch in all channels, from the nearest pixels alone. That is enough for the mean colour of a cell.
cv::Mat colours_in_patch(const cv::Mat& frame, const PalmRegion& region) {
    cv::Mat patch;
    cv::warpAffine(frame, patch, patch_to_frame(region), {patch_side, patch_side},
                   cv::INTER_NEAREST | cv::WARP_INVERSE_MAP, cv::BORDER_REPLICATE);
    return patch;
}

/// One value for each cell: the mean of its pixels.
cv::Mat cell_means(const cv::Mat& patch) {
    cv::Mat cells;
    cv::resize(patch(padded({0, 0, patch_side, patch_side}, -patch_margin)), cells,
               {SkinPattern::side, SkinPattern::side}, 0, 0, cv::INTER_AREA);
    return cells;
}

/// The cells that lie well inside the outline and away from glare.
cv::Mat1b clear_cells(const cv::Mat1b& levels, const PalmRegion& region, const Outline& skin) {
    cv::Matx23f to_patch;
    cv::invertAffineTransform(patch_to_frame(region), to_patch);
    FrameVector<cv::Point> corners;
    for (const Vec point : skin) {
        const cv::Vec2f at = to_patch * cv::Vec3f(point.x, point.y, 1);
        corners.emplace_back(cvRound(std::clamp(at[0], -1e4F, 1e4F)),
                             cvRound(std::clamp(at[1], -1e4F, 1e4F)));
    }
    cv::Mat1b clear(levels.size(), 0);
    const cv::Point* first = corners.data();
    const int count = count_of(skin);
    cv::fillPoly(clear, &first, &count, 1, 255);
    cv::Mat1b glare;
    cv::threshold(levels, glare, tuning::glare_level, 255, cv::THRESH_BINARY);
    clear.setTo(0, glare);
    // The line filter reaches this far, and would take the outline itself for a line.
    cv::erode(clear, clear, cv::Mat1b::ones(11, 11));
    cv::threshold(cell_means(clear), clear, 242, 255, cv::THRESH_BINARY);
    return clear;
}

/// Clears the cells whose colour is not that of the rest, such as a plaster's.
void drop_foreign_cells(cv::Mat1b& clear, const cv::Mat& patch) {
    const cv::Mat cells = cell_means(patch);
    FrameVector<Colour> colours(SkinPattern::cell_count);
    FrameVector<Colour> of_clear_cells;
    for (int i = 0; i < SkinPattern::cell_count; ++i) {
        colours[i] = colour_at(cells, cv::Point(i % SkinPattern::side, i / SkinPattern::side));
        if (clear(i) != 0) {
            of_clear_cells.push_back(colours[i]);
        }
    }
    if (of_clear_cells.size() < 2) {
        return;
    }
    const SceneColours scene = {median_of(of_clear_cells), {}, noise_of(of_clear_cells, 0)};
    for (int i = 0; i < SkinPattern::cell_count; ++i) {
        clear(i) = scene.is_foreign(colours[i]) ? 0 : clear(i);
    }
}

/// For each cell, a vector at twice the angle across its lines, whose length is their contrast. It is the
/// anisotropic part of the Hessian of the log brightness, so the light's level and slope do not count.
cv::Mat2f line_vectors(const cv::Mat1b& levels) {
    cv::Mat1f light;
    levels.convertTo(light, CV_32F, 1, tuning::skin_log_offset);
    cv::log(light, light);
    cv::GaussianBlur(light, light, {}, tuning::skin_line_sigma);
    cv::Mat2f vectors(light.size(), cv::Vec2f());
    for (int y = 1; y + 1 < light.rows; ++y) {
        const float* above = light[y - 1];
        const float* row = light[y];
        const float* below = light[y + 1];
        for (int x = 1; x + 1 < light.cols; ++x) {
            vectors(y, x) = {row[x - 1] + row[x + 1] - above[x] - below[x],
                             (above[x - 1] + below[x + 1] - above[x + 1] - below[x - 1]) / 2};
        }
    }
    return cell_means(vectors);
}

SkinPattern directions_of(const cv::Mat2f& vectors, const cv::Mat1b& clear) {
    SkinPattern pattern;
    for (int y = 0; y < SkinPattern::side; ++y) {
        for (int x = 0; x < SkinPattern::side; ++x) {
            if (const Vec vector = vectors(y, x);
                clear(y, x) != 0 && length_of(vector) > tuning::min_line_contrast) {
                const int step = cvRound(cv::fastAtan2(vector.y, vector.x) * SkinPattern::directions / 360);
                pattern.set(y, x, static_cast<std::uint8_t>(step % SkinPattern::directions));
            }
        }
    }
    return pattern;
}

/// Whether the strongest tenth of the cells has contrast, and lies on lines that go on. Shading fails the
/// first test. Noise and the grain of cardboard fail the second, whatever their contrast.
bool shows_lines(const cv::Mat2f& vectors, const SkinPattern& pattern) {
    constexpr float reach = 3;
    const auto is_visible = [&](cv::Point cell) {
        return cv::Rect({}, vectors.size()).contains(cell) &&
               pattern.at(cell.y, cell.x) != SkinPattern::masked;
    };
    FrameVector<cv::Point> cells;
    for (int i = 0; i < SkinPattern::cell_count; ++i) {
        if (const cv::Point cell(i % SkinPattern::side, i / SkinPattern::side); is_visible(cell)) {
            cells.push_back(cell);
        }
    }
    if (static_cast<double>(cells.size()) < tuning::min_visible_skin_share * SkinPattern::cell_count) {
        return false;
    }
    const auto contrast_at = [&](cv::Point cell) { return length_of(vectors(cell)); };
    const auto tenth = cells.begin() + std::ssize(cells) / 10;
    std::ranges::nth_element(cells, tenth, std::greater(), contrast_at);

    // The continuity is how much of a cell's vector is found again further along its own line.
    float found = 0;
    float total = 1e-12F;
    for (const cv::Point cell : std::span(cells.begin(), tenth)) {
        const float angle = static_cast<float>(pattern.at(cell.y, cell.x)) * std::numbers::pi_v<float> /
                            SkinPattern::directions;
        const cv::Point along(cvRound(-reach * std::sin(angle)), cvRound(reach * std::cos(angle)));
        for (const cv::Point other : {cell + along, cell - along}) {
            if (is_visible(other)) {
                found += unit(vectors(cell)).dot(Vec(vectors(other)));
                total += contrast_at(other);
            }
        }
    }
    return contrast_at(*tenth) >= tuning::min_strong_line_contrast &&
           found / total >= tuning::min_line_continuity;
}

}  // namespace

std::optional<SkinPattern> skin_pattern_of(const cv::Mat& frame, const HandShape& hand) {
    const PalmRegion region = palm_region_of(hand);
    if (!std::isfinite(length_of(region.corner + region.across + region.down))) {
        return std::nullopt;
    }
    cv::Mat1b levels = levels_in_patch(frame, region);
    cv::Mat1b clear = clear_cells(levels, region, hand.outline);
    const cv::Mat colours = colours_in_patch(frame, region);
    const cv::Mat1b strong_ink = erase_strong_ink(levels, colours);
    const cv::Mat2f lines = line_vectors(levels);
    cv::Mat2f vectors = without_stripes(lines, clear);
    // Ink is found before its colour masks it, because the skin between its lines shows them too.
    cv::Mat1b inked = inked_cells(vectors, clear);
    if (!strong_ink.empty()) {
        inked.setTo(255, cell_means(strong_ink) > 255 * tuning::max_erased_share);
    }
    if (frame.channels() > 1) {
        drop_foreign_cells(clear, colours);
    }
    // The inked cells still count here. Ink may leave only the palm's rim, whose lines are too fine to pass.
    if (!shows_lines(vectors, directions_of(vectors, clear))) {
        return std::nullopt;
    }
    if (cv::countNonZero(inked) > 0) {
        clear.setTo(0, inked);
        // Filtering a regular design spreads its waves over the bare skin, so the filter runs again without
        // it.
        vectors = without_stripes(lines, clear);
    }
    const SkinPattern pattern = directions_of(vectors, clear);
    return pattern.visible_share() >= tuning::min_uninked_skin_share ? std::optional(pattern) : std::nullopt;
}

}  // namespace handspan::imaging
