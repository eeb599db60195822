#include "matching/training/spoiling.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <utility>

namespace handspan::matching {
namespace {

using imaging::Finger;
using imaging::Vec;

/// Draws mishaps on one picture. The ranges reach from harmless to ruinous, so that a fit sees both.
class Spoiler {
public:
    Spoiler(cv::Mat picture, const imaging::HandShape& hand, cv::RNG& random)
        : picture_(std::move(picture)), hand_(&hand), random_(&random), width_(hand.finger_width()) {}

    cv::Mat shade() { return beyond_edge(tint(between(0.25F, 0.6F))); }

    cv::Mat sun() { return beyond_edge(tint(between(1.3F, 2.6F))); }

    cv::Mat glare() {
        const Vec centre = on_finger(-0.1F, 0.5F);
        const float radius = width_ * between(0.7F, 3);
        const float gain = between(0.5F, 2);
        return lit(picture_, [=](Vec pixel) {
            return cv::Vec3f::all(1 +
                                  gain * std::exp(-(pixel - centre).dot(pixel - centre) / (radius * radius)));
        });
    }

    cv::Mat flicker() {
        const Vec wave = direction() * (between(3, 30) / width_);
        const float depth = between(0.15F, 0.45F);
        return lit(picture_, [=](Vec pixel) {
            return cv::Vec3f::all(1 - depth * std::clamp(0.5F + std::sin(pixel.dot(wave)), 0.F, 1.F));
        });
    }

    cv::Mat dim_lamp() {
        cv::Mat noise(picture_.size(), CV_16SC3);
        random_->fill(noise, cv::RNG::NORMAL, 0, between(0.5F, 8));
        cv::Mat result;
        cv::add(lit(picture_, [light = tint(between(0.2F, 0.9F))](Vec) { return light; }), noise, result,
                cv::noArray(), CV_8U);
        return result;
    }

    cv::Mat grey() {
        cv::Mat result;
        cv::cvtColor(picture_, result, cv::COLOR_BGR2GRAY);
        return result;
    }

    cv::Mat blur() {
        cv::Mat result;
        cv::GaussianBlur(picture_, result, {}, width_ * between(0.02F, 0.14F));
        return result;
    }

    cv::Mat shake() {
        const int length = cvCeil(width_ * between(0.1F, 0.5F));
        cv::Mat result;
        cv::blur(picture_, result, between(0, 1) < 0.5F ? cv::Size(length, 1) : cv::Size(1, length));
        return result;
    }

    cv::Mat few_pixels() {
        const double scale = std::min(between(13, 30) / width_, 1.F);
        cv::Mat result;
        cv::resize(picture_, result, {}, scale, scale, cv::INTER_AREA);
        return result;
    }

    cv::Mat stretch() {
        const double aspect = std::exp(between(-0.3F, 0.3F));
        cv::Mat result;
        cv::resize(picture_, result, {}, std::min(aspect, 1.0), std::min(1 / aspect, 1.0), cv::INTER_AREA);
        return result;
    }

    cv::Mat moving_finger() {
        const Finger& finger = any_finger();
        cv::Mat1b where(picture_.size(), 0);
        cv::line(where, finger.tip, finger.tip - finger.axis * (0.7F * finger.length), 255,
                 cvCeil(1.4F * finger.width));
        cv::Mat result = picture_.clone();
        blur().copyTo(result, where);
        return result;
    }

    /// A coin, a plaster or a ring, with the colour of any place in the picture.
    cv::Mat object() {
        const cv::Vec3b colour =
            picture_.at<cv::Vec3b>(random_->uniform(0, picture_.rows), random_->uniform(0, picture_.cols));
        const Vec centre = on_finger(-0.2F, 0.4F);
        cv::Mat result = picture_.clone();
        cv::circle(result, centre, cvRound(width_ * between(0.3F, 0.75F)), colour, cv::FILLED, cv::LINE_AA);
        return result;
    }

    /// A hand that is turned away from the camera.
    cv::Mat tilt() {
        const Vec centre = hand_->webs[2];
        const Vec towards = direction();
        const float angle = between(0.15F, 0.75F);
        const float distance = hand_->finger_length() * between(2.5F, 6);
        return warped([=](Vec pixel) {
            const float along = (pixel - centre).dot(towards);
            return centre + (pixel - centre + towards * (along / std::cos(angle) - along)) /
                                std::max(1 - along * std::tan(angle) / distance, 0.2F);
        });
    }

    /// Fingers that curl towards the camera seem ever shorter towards their tips.
    cv::Mat bend() {
        const Finger& middle = hand_->fingers[imaging::middle_finger];
        const float amount = between(0.05F, 0.5F) / middle.length;
        return warped([=](Vec pixel) {
            const float height = std::max(middle.length + (pixel - middle.tip).dot(middle.axis), 0.F);
            return pixel + middle.axis * (amount * height * height);
        });
    }

private:
    float between(float low, float high) { return random_->uniform(low, high); }

    Vec direction() {
        const float angle = between(0, 2 * std::numbers::pi_v<float>);
        return {std::cos(angle), std::sin(angle)};
    }

    cv::Vec3f tint(float level) {
        const float warmth = between(-0.25F, 0.25F);
        return cv::Vec3f(1 - warmth, 1, 1 + warmth) * level;
    }

    const Finger& any_finger() {
        return hand_->fingers.at(random_->uniform(imaging::index_finger, imaging::little_finger + 1));
    }

    /// A point on a long finger's axis, between two shares of its length below the tip.
    Vec on_finger(float from, float to) {
        const Finger& finger = any_finger();
        return finger.tip - finger.axis * (finger.length * between(from, to));
    }

    cv::Mat beyond_edge(const cv::Vec3f& light) {
        const Vec through = on_finger(0, 1.2F);
        const Vec across = direction();
        const float softness = width_ * between(0.05F, 1);
        return lit(picture_, [=](Vec pixel) {
            const float share = std::clamp((pixel - through).dot(across) / softness, 0.F, 1.F);
            return cv::Vec3f::all(1 - share) + light * share;
        });
    }

    cv::Mat warped(const std::function<Vec(Vec)>& source_of) {
        cv::Mat2f map(picture_.size());
        for (int y = 0; y < map.rows; ++y) {
            for (int x = 0; x < map.cols; ++x) {
                map(y, x) = source_of(cv::Point(x, y));
            }
        }
        cv::Mat result;
        cv::remap(picture_, result, map, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
        return result;
    }

    cv::Mat picture_;
    const imaging::HandShape* hand_;
    cv::RNG* random_;
    float width_;
};

Spoiling by(cv::Mat (Spoiler::*draw)(), bool is_of_camera = false) {
    return {[=](const cv::Mat& picture, const imaging::HandShape& hand, cv::RNG& random) {
                return std::invoke(draw, Spoiler(picture, hand, random));
            },
            is_of_camera};
}

}  // namespace

cv::Mat lit(const cv::Mat& pixels, const std::function<cv::Vec3f(Vec)>& light_at) {
    cv::Mat3b result = pixels.clone();
    for (int y = 0; y < result.rows; ++y) {
        for (int x = 0; x < result.cols; ++x) {
            result(y, x) = cv::Vec3f(result(y, x)).mul(light_at(cv::Point(x, y)));
        }
    }
    return result;
}

const std::vector<Spoiling>& spoilings() {
    static const std::vector<Spoiling> all = {by(&Spoiler::shade),
                                              by(&Spoiler::sun),
                                              by(&Spoiler::glare),
                                              by(&Spoiler::flicker),
                                              by(&Spoiler::dim_lamp),
                                              by(&Spoiler::shake),
                                              by(&Spoiler::moving_finger),
                                              by(&Spoiler::object),
                                              by(&Spoiler::tilt),
                                              by(&Spoiler::bend),
                                              by(&Spoiler::grey, true),
                                              by(&Spoiler::blur, true),
                                              by(&Spoiler::few_pixels, true),
                                              by(&Spoiler::stretch, true)};
    return all;
}

}  // namespace handspan::matching
