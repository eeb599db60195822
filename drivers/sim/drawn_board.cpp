#include "drivers/sim/drawn_board.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#include "drivers/sim/canvas.h"

namespace handspan::drivers {
namespace {

/// A square wave between -1 and 1. It changes sign at each whole number, over a width of `blur`.
float stripes(float at, float blur) {
    const float nearest = std::nearbyint(at);
    return std::clamp((at - nearest) / blur * 2, -1.0F, 1.0F) *
           (static_cast<int>(nearest) % 2 == 0 ? 1.0F : -1.0F);
}

/// Returns a function from a pixel to its position on the board, in squares from the board's centre.
auto places_on(const DrawnBoard& board, const SimulatedOptics& optics) {
    const float turn = board.turn_degrees * std::numbers::pi_v<float> / 180;
    const cv::Point3f across =
        tilted({std::cos(turn), std::sin(turn), 0}, board.tilt_direction, board.tilt_degrees);
    const cv::Point3f down =
        tilted({-std::sin(turn), std::cos(turn), 0}, board.tilt_direction, board.tilt_degrees);
    return [=](cv::Point2f pixel) {
        const cv::Point3f place =
            (optics.ray_through(pixel).intersect(board.centre, across.cross(down)) - board.centre) /
            board.square_mm;
        return cv::Vec2f(place.dot(across), place.dot(down));
    };
}

bool crosses_frame(const DrawnBoard& board, const SimulatedOptics& optics) {
    const auto place_of = places_on(board, optics);
    const cv::Size2f frame = optics.frame;
    for (int step = 0; step <= 50; ++step) {
        const cv::Point2f at = cv::Point2f(frame) * step / 50;
        for (const cv::Point2f pixel :
             {cv::Point2f(at.x, 0), {at.x, frame.height}, {0, at.y}, {frame.width, at.y}}) {
            const cv::Vec2f place = place_of(pixel);
            if (2 * std::abs(place[0]) < static_cast<float>(board.corners.width) + 0.6F &&
                2 * std::abs(place[1]) < static_cast<float>(board.corners.height) + 0.6F) {
                return true;
            }
        }
    }
    return false;
}

}  // namespace

DrawnBoard DrawnBoard::held(const SimulatedOptics& optics, int number) {
    constexpr std::array<std::pair<float, float>, 8> round = {
        {{-1, -1}, {0, -1}, {1, -1}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}}};
    const auto [right, down] = round.at(number % round.size());
    // The first half of the poses go round the edge of the frame. The second half are tilted more steeply,
    // and start in the middle before going round again.
    const bool steep = number >= held_count / 2;
    const float direction = std::atan2(down, right) + (steep ? 2.0F : 0.0F);
    DrawnBoard board = {.turn_degrees = static_cast<float>(number % 3 - 1) * (steep ? 15.0F : 3.0F),
                        .tilt_direction = {std::cos(direction), std::sin(direction)},
                        .tilt_degrees = steep ? 27.0F : 12.0F};
    const cv::Size2f frame = optics.frame;
    for (int percent = number == held_count / 2 ? 0 : 35; percent >= 0; --percent) {
        const float reach = static_cast<float>(percent) / 100;
        const Ray ray =
            optics.ray_through({frame.width * (0.5F + right * reach), frame.height * (0.5F + down * reach)});
        board.centre = ray.from + ray.along * (optics.focal_px() * 250 / frame.width);
        if (!crosses_frame(board, optics)) {
            break;
        }
    }
    return board;
}

void DrawnBoard::draw(cv::Mat3b& picture, const SimulatedOptics& optics, float white) const {
    const cv::Mat2f places = sampled<cv::Vec2f>(optics.frame, places_on(*this, optics));
    // The width of an edge, in squares.
    const float blur = 2.5F * (optics.height_mm + centre.z) / optics.focal_px() / square_mm;
    const cv::Size2f half = cv::Size2f(corners + cv::Size(1, 1)) / 2.0F;
    for (int y = 0; y < picture.rows; ++y) {
        const auto* place = places.ptr<float>(y);
        for (int x = 0; x < picture.cols; ++x, place += 2) {
            const float outside = std::max(std::abs(place[0]) - half.width, std::abs(place[1]) - half.height);
            if (outside < 1) {
                const float ink =
                    (1 + stripes(place[0] + half.width, blur) * stripes(place[1] + half.height, blur)) / 2;
                const float level = white * (1 - 0.88F * (outside > 0 ? 0 : ink));
                std::fill_n(picture.ptr(y, x), 3, cv::saturate_cast<std::uint8_t>(level));
            }
        }
    }
}

}  // namespace handspan::drivers
