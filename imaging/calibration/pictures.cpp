#include "imaging/calibration/pictures.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "imaging/calibration/lens/lens_views.h"
#include "imaging/outline/drawing.h"

namespace handspan::imaging {
namespace {

const cv::Scalar chart_blue(164, 98, 11);
const cv::Scalar chart_orange(10, 110, 235);

/// A picture 640 pixels wide that is drawn on in the coordinates of the full frame.
struct Canvas {
    static constexpr int width = 640;

    explicit Canvas(cv::Size frame)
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

Outline projected_line(Vec from, Vec to, const std::function<Vec(Vec)>& pixel_of) {
    Outline line(33);
    for (int i = 0; i < count_of(line); ++i) {
        line[i] = pixel_of(from + (to - from) * i / (count_of(line) - 1));
    }
    return line;
}

}  // namespace

cv::Mat coverage_picture(const LensFit& fit) {
    Canvas canvas(fit.lens.frame());
    for (const Corners& view : fit.views) {
        Outline rim = rim_of(view, fit.corners);
        rim.push_back(rim.front());
        canvas.line(rim, chart_blue);
        for (const Vec corner : view) {
            cv::circle(canvas.picture, corner * canvas.scale, 1, chart_orange, cv::FILLED, cv::LINE_AA);
        }
    }
    return canvas.picture;
}

cv::Mat grid_picture(const Platen& platen) {
    Canvas canvas(platen.lens().frame());
    const auto draw = [&](const std::function<Vec(Vec)>& pixel_of, const cv::Scalar& colour) {
        for (int mm = -120; mm <= 120; mm += 20) {
            canvas.line(projected_line(cv::Point(mm, -100), cv::Point(mm, 100), pixel_of), colour);
            if (std::abs(mm) <= 100) {
                canvas.line(projected_line(cv::Point(-120, mm), cv::Point(120, mm), pixel_of), colour);
            }
        }
    };
    draw([&](Vec position) { return Vec(platen.lens().centre()) + position * platen.ppcm(0) / 10; },
         cv::Scalar::all(205));
    draw([&](Vec position) { return platen.pixel_of(position, 0); }, chart_blue);
    return canvas.picture;
}

cv::Mat platen_picture(const CalibratedReader& reader) {
    const Platen& platen = reader.platen();
    const EmptyPlaten empty = reader.empty().value_or(EmptyPlaten());
    Canvas canvas(platen.lens().frame());
    cv::resize(in_colour(reader.background()), canvas.picture, canvas.picture.size(), 0, 0, cv::INTER_AREA);
    canvas.picture *= std::clamp(120 / (empty.level + 1), 1.0, 6.0);
    const auto pixels_per_mm = static_cast<float>(platen.ppcm(reader.fittings().edge_height_mm) / 10);
    for (const Peg& peg : empty.pegs) {
        canvas.ring(platen.pixel_of(peg.centre, reader.fittings().edge_height_mm),
                    peg.diameter_mm * pixels_per_mm / 2, chart_blue);
    }
    for (const Speck& speck : empty.dirt) {
        canvas.ring(speck.pixel, speck.diameter_mm * pixels_per_mm / 2, chart_orange);
    }
    if (const std::optional<Mirror>& mirror = reader.mirror()) {
        const Vec base = mirror->outward * mirror->base_mm;
        const Vec along = Vec(mirror->outward.y, -mirror->outward.x) * 120;
        canvas.line(projected_line(base - along, base + along,
                                   [&](Vec position) { return platen.pixel_of(position, 0); }),
                    {60, 200, 60}, 2);
    }
    return canvas.picture;
}

}  // namespace handspan::imaging
