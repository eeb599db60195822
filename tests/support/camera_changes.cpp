#include "tests/support/camera_changes.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <string>

#include "imaging/frame/channels.h"
#include "imaging/pipeline/pipeline.h"
#include "matching/training/spoiling.h"

namespace handspan::tests {
namespace {

using imaging::Vec;
using matching::lit;
using Apply = CameraChange::Apply;

constexpr float full_turn = 2 * std::numbers::pi_v<float>;

cv::Mat resized(const cv::Mat& pixels, cv::Size size, int interpolation = cv::INTER_AREA) {
    cv::Mat result;
    cv::resize(pixels, result, size, 0, 0, interpolation);
    return result;
}

Apply at_size(int width, int height) {
    return [=](const Photograph& photograph) { return resized(photograph.pixels, {width, height}); };
}

/// The whole scene shrinks to this width, in the middle of a frame of 640x480.
Apply distant(int width) {
    return [=](const Photograph& photograph) {
        const cv::Mat small = resized(photograph.pixels, {width, width * 3 / 4});
        cv::Mat frame(480, 640, small.type(), cv::mean(small(cv::Rect(2, 2, 12, 12))));
        small.copyTo(frame(cv::Rect({320 - small.cols / 2, 240 - small.rows / 2}, small.size())));
        return frame;
    };
}

Apply filtered(const std::function<void(const cv::Mat&, cv::Mat&)>& filter) {
    return [=](const Photograph& photograph) {
        cv::Mat result;
        filter(photograph.pixels, result);
        return result;
    };
}

Apply out_of_focus(double sigma_px) {
    return filtered([=](const cv::Mat& in, cv::Mat& out) { cv::GaussianBlur(in, out, {}, sigma_px); });
}

/// `source_of` maps a point of the result to the photograph. Both count half widths from the middle.
Apply warped(const std::function<Vec(Vec)>& source_of) {
    return filtered([=](const cv::Mat& in, cv::Mat& out) {
        const Vec middle = Vec(cv::Point(in.size())) / 2;
        cv::Mat2f map(in.size());
        for (auto source = map.begin(); source != map.end(); ++source) {
            *source = middle + source_of((Vec(source.pos()) - middle) / middle.x) * middle.x;
        }
        cv::remap(in, out, map, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    });
}

/// A camera with a field of 53 degrees, turned by `degrees` towards the unit vector `towards`.
Apply tilted(float degrees, Vec towards) {
    const float angle = degrees * full_turn / 360;
    return warped([=](Vec point) {
        const float along = point.dot(towards);
        return (point + towards * (along / std::cos(angle) - along)) / (1 - along * std::tan(angle) / 2);
    });
}

/// Scalloped rings in the middle of each palm, whose dye lets this share of blue, green and red through.
Apply henna(const cv::Vec3f& dye) {
    return [=](const Photograph& photograph) {
        const imaging::PalmRegion& palm = photograph.palm;
        const Vec centre = palm.corner + (palm.across + palm.down) / 2;
        const float ring_spacing = imaging::length_of(palm.across) / 13;
        return lit(photograph.pixels, [=](Vec pixel) {
            const Vec offset = pixel - centre;
            const float rings = imaging::length_of(offset) / ring_spacing +
                                0.15F * std::abs(std::sin(6 * std::atan2(offset.y, offset.x)));
            return rings < 5.5F && rings - std::floor(rings) < 0.35F ? dye : cv::Vec3f::all(1);
        });
    };
}

cv::Mat noisy(const Photograph& photograph) {
    cv::Mat noise(photograph.pixels.size(), CV_16SC3);
    cv::RNG(photograph.seed + 1).fill(noise, cv::RNG::NORMAL, 0, 6);
    cv::Mat result;
    cv::add(photograph.pixels * 0.6, noise, result, cv::noArray(), CV_8U);
    return result;
}

/// The same scratches in every picture, as on a worn glass platen.
cv::Mat scratched(const Photograph& photograph) {
    cv::Mat1b glass(photograph.pixels.size(), 255);
    cv::RNG random(1);
    for (int scratch = 0; scratch < 150; ++scratch) {
        const cv::Point from(random.uniform(0, glass.cols), random.uniform(0, glass.rows));
        const cv::Point along(random.uniform(-80, 80), random.uniform(-80, 80));
        cv::line(glass, from, from + along, 235, 2, cv::LINE_AA);
    }
    return lit(photograph.pixels,
               [&](Vec pixel) { return cv::Vec3f::all(static_cast<float>(glass(pixel)) / 255); });
}

}  // namespace

std::optional<Photograph> photograph_of(const cv::Mat& pixels, std::uint32_t seed) {
    const double scale = std::min(800.0 / std::max(pixels.cols, pixels.rows), 1.0);
    const cv::Mat small = resized(imaging::in_colour(pixels), cv::Size2d(pixels.size()) * scale);
    const imaging::Analysis analysis = imaging::analyse(small);
    const auto* found = std::get_if<imaging::Placement>(&analysis);
    return found != nullptr
               ? std::optional(Photograph{small, found->shape, palm_region_of(found->shape), seed})
               : std::nullopt;
}

Apply stripes(float depth, float period_px, float hardness, Vec across) {
    return [=](const Photograph& photograph) {
        const float phase = cv::RNG(photograph.seed + 1).uniform(0.F, full_turn);
        return lit(photograph.pixels, [=](Vec pixel) {
            const float wave = hardness * std::sin(full_turn * pixel.dot(across) / period_px + phase);
            return cv::Vec3f::all(1 - depth * (1 + std::clamp(wave, -1.F, 1.F)) / 2);
        });
    };
}

const std::vector<CameraChange>& camera_changes() {
    using In = const cv::Mat&;
    using Out = cv::Mat&;
    static const std::vector<CameraChange> changes = {
        {"800x600", at_size(800, 600)},
        {"320x240", at_size(320, 240)},
        {"240x180", at_size(240, 180)},
        {"160x120", at_size(160, 120)},
        {"distant", distant(280)},
        {"very distant", distant(200)},
        {"grey", filtered([](In in, Out out) { cv::cvtColor(in, out, cv::COLOR_BGR2GRAY); })},
        {"tilted along", tilted(20, {1, 0})},
        {"tilted across", tilted(20, {0, 1})},
        {"stretched along", at_size(800, 450)},
        {"stretched across", at_size(600, 600)},
        {"out of focus by 2", out_of_focus(2)},
        {"out of focus by 4", out_of_focus(4)},
        {"stripes", stripes(0.15F, 14, 3)},
        {"soft stripes", stripes(0.1F, 9, 1)},
        {"faded henna", henna({0.61F, 0.72F, 0.85F})},
        {"faint henna", henna({0.8F, 0.86F, 0.92F})},
        {"fresh henna", henna({0.17F, 0.25F, 0.45F})},
        {"deep stripes", stripes(0.3F, 20, 3)},
        {"barrel lens", warped([](Vec point) { return point * (1 + 0.2F * point.dot(point)); })},
        {"sheared", warped([](Vec point) { return Vec(point.x + 0.2F * point.y, point.y); })},
        {"bloom", filtered([](In in, Out out) { cv::dilate(in * 1.15, out, cv::Mat1b::ones(5, 5)); })},
        {"motion blur", filtered([](In in, Out out) { cv::blur(in, out, {3, 11}); })},
        {"denoised", filtered([](In in, Out out) { cv::medianBlur(in, out, 9); })},
        {"digital zoom", filtered([](In in, Out out) {
             out = resized(resized(in, in.size() / 4), in.size(), cv::INTER_NEAREST);
         })},
        {"noise", noisy},
        {"slanted stripes", stripes(0.15F, 20, 3, {0.6F, 0.8F})},
        {"scratched glass", scratched},
        {"pincushion lens", warped([](Vec point) { return point * (1.15F - 0.2F * point.dot(point)); })},
        {"rolling shutter",
         warped([](Vec point) { return Vec(point.x + 0.015F * std::sin(14 * point.y), point.y); })},
        {"over-sharpened", filtered([](In in, Out out) {
             cv::GaussianBlur(in, out, {}, 3);
             cv::addWeighted(in, 3, out, -2, 0, out);
         })},
        {"few levels", filtered([](In in, Out out) { cv::bitwise_and(in, cv::Scalar::all(0xF0), out); })},
        {"side light",
         [](const Photograph& photograph) {
             return lit(photograph.pixels,
                        [](Vec pixel) { return cv::Vec3f(0.8F, 1, 1.1F) * (0.35F + pixel.y / 700); });
         }},
    };
    return changes;
}

cv::Mat with_change(std::string_view name, const Photograph& photograph) {
    const auto change = std::ranges::find(camera_changes(), name, &CameraChange::name);
    if (change == camera_changes().end()) {
        throw std::out_of_range("No camera change is named " + std::string(name));
    }
    return change->apply(photograph);
}

}  // namespace handspan::tests
