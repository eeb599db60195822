#include <boost/json/parse.hpp>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/text.h"
#include "daemon/calibration/calibration_format.h"
#include "tests/fuzz/small_pictures.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

std::optional<daemon::Calibration> calibration_in(ByteSpan file) try {
    boost::system::error_code error;
    const json::value stored = json::parse(text_of_file(file), error);
    return error ? std::nullopt : std::optional(daemon::calibration_from(stored));
} catch (const std::exception&) {
    return std::nullopt;
}

/// Like the service, this computes the geometry on loading, and treats an OpenCV exception as a damaged file.
void check_geometry(const imaging::Observations& seen) try {
    if (seen.lens && seen.flat) {
        const imaging::CalibratedReader reader(seen.lens->lens, *seen.flat, seen.background,
                                               {.mirror = imaging::FrameEdge::top});
        require(reader.ppcm() >= 1 && reader.ppcm() <= 255, "the resolution fits a record");
    }
} catch (const imaging::CalibrationError&) {
    return;
} catch (const cv::Exception&) {
    return;
}

void check_calibration(ByteSpan input) {
    with_small_pictures([&] {
        if (const std::optional<daemon::Calibration> calibration = calibration_in(input)) {
            const json::value stored = to_json(*calibration);
            require(to_json(daemon::calibration_from(stored)) == stored,
                    "a calibration is written and read back the same");
            require(calibration_in(bytes_in(proto::to_json_text(stored))).has_value(),
                    "a calibration that was saved can be loaded");
            check_geometry(calibration->seen);
        }
    });
}

std::vector<Bytes> calibration_seeds() {
    const imaging::Lens lens({128, 64}, {100, 101}, {64, 32}, {-0.06, 0.01, 0.001, 0, 0, 0.02, 0, 0});
    imaging::FlatBoard flat = {.board = {{3, 3}, 40}, .height_mm = 2};
    for (const cv::Point3f point : flat.board.points()) {
        constexpr double camera_height_mm = 250;
        const cv::Point pixel = lens.pixel_of(cv::Point2d(point.x - 40, point.y - 40) / camera_height_mm);
        flat.corners.emplace_back(pixel);
    }
    cv::Mat1b background(lens.frame(), 30);
    background.rowRange(0, 6) = 120;
    for (const int x : {40, 60, 80}) {
        background(cv::Rect(x, 30, 4, 4)) = 200;
    }
    const imaging::LensFit fit = {lens, 0.25, flat.board.corners, {flat.corners}};
    std::vector<Bytes> seeds;
    for (const imaging::Observations& seen :
         std::vector<imaging::Observations>{{}, {fit}, {fit, flat}, {fit, flat, background}}) {
        const daemon::Calibration calibration = {"Caméra", "128x64", {"sim:1", {{"gain", 7}}}, {}, seen};
        seeds.push_back(bytes_in(proto::to_json_text(to_json(calibration))));
    }
    // As an editor on Windows may save it.
    Bytes utf16 = {0xFF, 0xFE};
    for (const std::uint8_t byte : seeds.front()) {
        utf16.insert(utf16.end(), {byte, 0});
    }
    seeds.push_back(utf16);
    return seeds;
}

}  // namespace

Target calibration_target() {
    // The background may be any image, so the limits are those of images.
    return {
        .check = check_calibration, .seeds = calibration_seeds, .max_allocation_mb = 1025, .max_seconds = 20};
}

}  // namespace handspan::fuzz
