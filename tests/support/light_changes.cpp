#include "tests/support/light_changes.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>

#include "matching/training/spoiling.h"

namespace handspan::tests {
namespace {

using imaging::Vec;
using matching::lit;

/// Multiplies one side of a line through the fingers by blue, green and red factors.
CameraChange::Apply beyond_an_edge(const cv::Vec3f& factors, float softness_px) {
    return [=](const Photograph& photograph) {
        cv::RNG random(photograph.seed + 2);
        const imaging::Finger& finger = photograph.hand.fingers.at(random.uniform(1, 5));
        const Vec through = finger.tip - finger.axis * (finger.length * random.uniform(0.1F, 1.3F));
        const float angle = random.uniform(0.F, 2 * std::numbers::pi_v<float>);
        return lit(photograph.pixels, [=](Vec pixel) {
            const float distance = (pixel - through).dot({std::cos(angle), std::sin(angle)});
            const float share = std::clamp(distance / softness_px + 0.5F, 0.F, 1.F);
            return cv::Vec3f::all(1 - share) + factors * share;
        });
    };
}

cv::Mat sun_on_the_tips(const Photograph& photograph) {
    const imaging::Finger& middle = photograph.hand.fingers[imaging::middle_finger];
    const float radius = middle.length * cv::RNG(photograph.seed + 3).uniform(0.4F, 0.9F);
    return lit(photograph.pixels, [=](Vec pixel) {
        const float share = std::clamp(4 * (1 - imaging::length_of(pixel - middle.tip) / radius), 0.F, 1.F);
        return cv::Vec3f::all(1 + 1.5F * share);
    });
}

CameraChange::Apply coloured_lamp(const cv::Vec3f& factors) {
    return [=](const Photograph& photograph) { return lit(photograph.pixels, [=](Vec) { return factors; }); };
}

/// Dyes the skin where `ink` is white.
cv::Mat dyed(const Photograph& photograph, cv::Mat1b ink, const cv::Vec3f& dye) {
    cv::Mat1b skin(ink.size(), 0);
    const std::vector<cv::Point> corners(photograph.hand.outline.begin(), photograph.hand.outline.end());
    cv::fillPoly(skin, std::vector<std::vector<cv::Point>>{corners}, 255);
    cv::GaussianBlur(ink & skin, ink, {}, 0.8);
    return lit(photograph.pixels, [&](Vec pixel) {
        const float share = static_cast<float>(ink(pixel)) / 255;
        return cv::Vec3f::all(1 - share) + dye * share;
    });
}

const cv::Vec3f fresh_dye = {0.17F, 0.25F, 0.45F};

/// Scalloped rings that reach the webs.
cv::Mat fresh_henna(const Photograph& photograph) {
    const imaging::PalmRegion& palm = photograph.palm;
    const Vec centre =
        palm.corner + palm.across / 2 + palm.down * cv::RNG(photograph.seed + 4).uniform(0.3F, 0.5F);
    cv::Mat1b ink(photograph.pixels.size());
    for (auto pixel = ink.begin(); pixel != ink.end(); ++pixel) {
        const Vec offset = Vec(pixel.pos()) - centre;
        const float rings = 13 * imaging::length_of(offset) / imaging::length_of(palm.across) +
                            0.3F * std::abs(std::sin(6 * std::atan2(offset.y, offset.x)));
        *pixel = rings < 6.5F && rings - std::floor(rings) < 0.35F ? 255 : 0;
    }
    return dyed(photograph, ink, fresh_dye);
}

cv::Mat dyed_tips(const Photograph& photograph) {
    cv::Mat1b ink(photograph.pixels.size(), 0);
    const float share = cv::RNG(photograph.seed + 5).uniform(0.15F, 0.35F);
    for (const imaging::Finger& finger : photograph.hand.fingers) {
        cv::line(ink, finger.tip, finger.tip - finger.axis * (share * finger.length), 255,
                 cvCeil(1.2F * finger.width));
    }
    return dyed(photograph, ink, fresh_dye);
}

cv::Mat ballpoint(const Photograph& photograph) {
    cv::Mat1b note(200, 200, std::uint8_t{0});
    cv::putText(note, "Gate 7", {20, 70}, cv::FONT_HERSHEY_SIMPLEX, 1.4, 255, 2, cv::LINE_AA);
    cv::putText(note, std::to_string(photograph.seed % 100'000), {25, 125}, cv::FONT_HERSHEY_SIMPLEX, 1.4,
                255, 2, cv::LINE_AA);
    const auto& [corner, across, down] = photograph.palm;
    const cv::Matx23f to_palm = {across.x / 200, down.x / 200, corner.x,
                                 across.y / 200, down.y / 200, corner.y};
    cv::Mat1b ink;
    cv::warpAffine(note, ink, to_palm, photograph.pixels.size());
    return dyed(photograph, ink, {0.8F, 0.3F, 0.2F});
}

}  // namespace

const std::vector<CameraChange>& light_changes() {
    static const std::vector<CameraChange> changes = {
        {"wedge of sun", beyond_an_edge({1.7F, 1.9F, 2}, 6)},
        {"sun on the tips", sun_on_the_tips},
        {"hard shade", beyond_an_edge(cv::Vec3f::all(0.4F), 4)},
        {"blue shade", beyond_an_edge({0.55F, 0.45F, 0.38F}, 30)},
        {"blue lamp", coloured_lamp({1, 0.8F, 0.6F})},
        {"orange lamp", coloured_lamp({0.45F, 0.75F, 1})},
        {"green lamp", coloured_lamp({0.7F, 1, 0.7F})},
        {"narrow flicker", stripes(0.3F, 14, 3)},
        {"wide flicker", stripes(0.3F, 90, 1)},
        {"fresh henna", fresh_henna},
        {"dyed tips", dyed_tips},
        {"ballpoint", ballpoint},
    };
    return changes;
}

}  // namespace handspan::tests
