#include "imaging/calibration/pictures.h"

#include <functional>
#include <opencv2/imgproc.hpp>

#include "imaging/calibration/lens/lens_views.h"
#include "imaging/outline/drawing.h"

namespace handspan::imaging {
namespace {

const cv::Scalar chart_blue(164, 98, 11);
const cv::Scalar chart_orange(10, 110, 235);

/// A frame at a size for a page, drawn on in the frame's pixels.
struct Sheet {
    static constexpr int width = 640;

    explicit Sheet(cv::Size frame)
        : scale(static_cast<float>(width) / static_cast<float>(frame.width)),
          picture(std::max(1, width * frame.height / frame.width), width, cv::Vec3b::all(255)) {}

    void line(Outline pixels, const cv::Scalar& colour, int thickness = 1) {
        for (Vec& point : pixels) {
            point *= scale;
        }
        draw_line(picture, pixels, false, colour, thickness);
    }

    void ring(Vec pixel, float radius, const cv::Scalar& colour) {
        cv::circle(picture, pixel * scale, cvRound(radius * scale) + 5, colour, 2, cv::LINE_AA);
    }

    float scale;
    cv::Mat3b picture;
};

Outline seen_line(Vec from, Vec to, const std::function<Vec(Vec)>& pixel_of) {
    Outline line(33);
    for (int i = 0; i < count_of(line); ++i) {
        line[i] = pixel_of(from + (to - from) * i / (count_of(line) - 1));
    }
    return line;
}

}  // namespace

cv::Mat coverage_picture(const LensFit& fit) {
    Sheet sheet(fit.lens.frame());
    for (const Corners& view : fit.views) {
        Outline rim = rim_of(view, fit.corners);
        rim.push_back(rim.front());
        sheet.line(rim, chart_blue);
        for (const Vec corner : view) {
            cv::circle(sheet.picture, corner * sheet.scale, 1, chart_orange, cv::FILLED, cv::LINE_AA);
        }
    }
    return sheet.picture;
}

cv::Mat grid_picture(const Platen& platen) {
    Sheet sheet(platen.lens().frame());
    const auto draw = [&](const std::function<Vec(Vec)>& pixel_of, const cv::Scalar& colour) {
        for (int mm = -120; mm <= 120; mm += 20) {
            sheet.line(seen_line(cv::Point(mm, -100), cv::Point(mm, 100), pixel_of), colour);
            if (std::abs(mm) <= 100) {
                sheet.line(seen_line(cv::Point(-120, mm), cv::Point(120, mm), pixel_of), colour);
            }
        }
    };
    draw([&](Vec place) { return Vec(platen.lens().centre()) + place * platen.ppcm(0) / 10; },
         cv::Scalar::all(205));
    draw([&](Vec place) { return platen.pixel_of(place, 0); }, chart_blue);
    return sheet.picture;
}

cv::Mat platen_picture(const CalibratedReader& reader) {
    const Platen& platen = reader.platen();
    const EmptyPlaten empty = reader.empty().value_or(EmptyPlaten());
    Sheet sheet(platen.lens().frame());
    cv::resize(in_colour(reader.background()), sheet.picture, sheet.picture.size(), 0, 0, cv::INTER_AREA);
    sheet.picture *= std::clamp(120 / (empty.level + 1), 1.0, 6.0);
    const auto pixels_per_mm = static_cast<float>(platen.ppcm(reader.fittings().edge_height_mm) / 10);
    for (const Peg& peg : empty.pegs) {
        sheet.ring(platen.pixel_of(peg.centre, reader.fittings().edge_height_mm),
                   peg.diameter_mm * pixels_per_mm / 2, chart_blue);
    }
    for (const Speck& speck : empty.dirt) {
        sheet.ring(speck.pixel, speck.diameter_mm * pixels_per_mm / 2, chart_orange);
    }
    if (const std::optional<Mirror>& mirror = reader.mirror()) {
        const Vec foot = mirror->outward * mirror->foot_mm;
        const Vec along = Vec(mirror->outward.y, -mirror->outward.x) * 120;
        sheet.line(
            seen_line(foot - along, foot + along, [&](Vec place) { return platen.pixel_of(place, 0); }),
            {60, 200, 60}, 2);
    }
    return sheet.picture;
}

}  // namespace handspan::imaging
