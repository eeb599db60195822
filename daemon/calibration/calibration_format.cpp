#include "daemon/calibration/calibration_format.h"

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "base/text.h"
#include "codecs/image_file.h"
#include "daemon/system/clock.h"
#include "imaging/tuning.h"

namespace handspan::daemon {
namespace {

using imaging::Corners;

constexpr int max_frame_side = 16384;
constexpr double max_coordinate = 1e6;

template <class Number>
Number bounded(const json::value& value, Number least, Number most) {
    const auto number = value.to_number<Number>();
    if (!(number >= least && number <= most)) {
        throw std::out_of_range("a number is out of range");
    }
    return number;
}

cv::Size size_from(const json::value& pair, int least, int most) {
    return {bounded(pair.at(0), least, most), bounded(pair.at(1), least, most)};
}

cv::Point2d point_from(const json::value& pair, double least = -max_coordinate) {
    return {bounded(pair.at(0), least, max_coordinate), bounded(pair.at(1), least, max_coordinate)};
}

cv::Size board_from(const json::value& pair) {
    return size_from(pair, imaging::Board::min_corners, imaging::Board::max_corners);
}

json::array corners_as_json(const Corners& corners) {
    json::array pairs;
    for (const imaging::Vec corner : corners) {
        pairs.push_back(json::array{corner.x, corner.y});
    }
    return pairs;
}

Corners corners_from(const json::value& pairs, cv::Size board) {
    Corners corners(board.area());
    for (std::size_t i = 0; i < corners.size(); ++i) {
        corners[i] = point_from(pairs.at(i));
    }
    return corners;
}

json::value lens_as_json(const imaging::LensFit& fit) {
    const imaging::Lens& lens = fit.lens;
    json::array views;
    for (const Corners& view : fit.views) {
        views.push_back(corners_as_json(view));
    }
    return {
        {"frame", json::array{lens.frame().width, lens.frame().height}},
        {"focal_px", json::array{lens.focal_px().x, lens.focal_px().y}},
        {"centre", json::array{lens.centre().x, lens.centre().y}},
        {"coefficients", json::array(std::begin(lens.coefficients().val), std::end(lens.coefficients().val))},
        {"rms_px", fit.rms_px},
        {"board", json::array{fit.corners.width, fit.corners.height}},
        {"views", views}};
}

imaging::LensFit lens_from(const json::value& stored) {
    imaging::Lens::Coefficients coefficients;
    for (int i = 0; i < imaging::Lens::Coefficients::channels; ++i) {
        coefficients[i] = bounded(stored.at("coefficients").at(i), -max_coordinate, max_coordinate);
    }
    imaging::LensFit fit = {
        {size_from(stored.at("frame"), imaging::tuning::min_frame_side, max_frame_side),
         point_from(stored.at("focal_px"), 1), point_from(stored.at("centre")), coefficients},
        bounded(stored.at("rms_px"), 0.0, max_coordinate),
        board_from(stored.at("board"))};
    for (const json::value& view : stored.at("views").as_array()) {
        fit.views.push_back(corners_from(view, fit.corners));
    }
    return fit;
}

json::value flat_as_json(const imaging::FlatBoard& flat) {
    return {{"board", json::array{flat.board.corners.width, flat.board.corners.height}},
            {"square_mm", flat.board.square_mm},
            {"height_mm", flat.height_mm},
            {"corners", corners_as_json(flat.corners)}};
}

imaging::FlatBoard flat_from(const json::value& stored) {
    const cv::Size corners = board_from(stored.at("board"));
    return {{corners, bounded(stored.at("square_mm"), 0.1, max_coordinate)},
            bounded(stored.at("height_mm"), 0.0, max_coordinate),
            corners_from(stored.at("corners"), corners)};
}

}  // namespace

json::value to_json(const Calibration& calibration) {
    const auto& [lens, flat, background] = calibration.seen;
    return {
        {"camera_id", calibration.controls.camera_id},
        {"camera_name", calibration.camera_name},
        {"mode", calibration.mode},
        {"made", seconds_of(calibration.made)},
        {"controls", json::object(calibration.controls.values.begin(), calibration.controls.values.end())},
        {"lens", lens ? lens_as_json(*lens) : nullptr},
        {"platen", flat ? flat_as_json(*flat) : nullptr},
        {"background_png",
         proto::or_null(background.empty() ? "" : to_base64(codecs::encode_png(background)))}};
}

Calibration calibration_from(const json::value& stored) {
    const auto text = [&](const char* key) { return std::string(stored.at(key).as_string()); };
    Calibration calibration = {text("camera_name"),
                               text("mode"),
                               {text("camera_id")},
                               time_of(bounded<std::int64_t>(stored.at("made"), 0, 1LL << 40))};
    for (const auto& control : stored.at("controls").as_object()) {
        calibration.controls.values[control.key()] = bounded(control.value(), 0, INT_MAX);
    }
    auto& [lens, flat, background] = calibration.seen;
    if (!stored.at("lens").is_null()) {
        lens = lens_from(stored.at("lens"));
    }
    if (!stored.at("platen").is_null()) {
        flat = flat_from(stored.at("platen"));
    }
    if (!stored.at("background_png").is_null()) {
        background =
            codecs::decode_image(from_base64(text("background_png")).value_or(Bytes()), "background");
        if (!lens || background.size() != lens->lens.frame()) {
            throw std::out_of_range("the background does not fit the lens");
        }
    }
    return calibration;
}

}  // namespace handspan::daemon
