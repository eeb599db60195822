#include "drivers/sim/optics.h"

#include <cmath>
#include <numbers>

namespace handspan::drivers {

cv::Point3f tilted(cv::Point3f vector, cv::Point2f direction, float degrees) {
    const float angle = degrees * std::numbers::pi_v<float> / 180;
    const float ahead = vector.x * direction.x + vector.y * direction.y;
    const float gain = ahead * (std::cos(angle) - 1) + vector.z * std::sin(angle);
    return {vector.x + direction.x * gain, vector.y + direction.y * gain,
            vector.z * std::cos(angle) - ahead * std::sin(angle)};
}

Ray SimulatedOptics::ray_through(cv::Point2f pixel) const {
    const cv::Point2f lean(0.8F, 0.6F);
    cv::Point2f seen = (pixel - cv::Point2f(frame - cv::Size(1, 1)) / 2 - axis_shift) / focal_px();
    seen.y /= 1 + aspect_percent / 100;
    const float reference = 76.2F / height_mm * (1 + distortion_percent / 100);
    seen /= 1 + distortion_percent / 100 * seen.dot(seen) / (reference * reference);
    const cv::Point3f axis = tilted({0, 0, 1}, lean, tilt_degrees);
    return {axis * (-height_mm / axis.z), tilted({seen.x, seen.y, 1}, lean, tilt_degrees)};
}

cv::Point2f SimulatedOptics::on_platen(cv::Point2f pixel, float above_mm) const {
    const cv::Point3f place = ray_through(pixel).intersect({0, 0, -above_mm}, {0, 0, 1});
    return {place.x, place.y};
}

}  // namespace handspan::drivers
