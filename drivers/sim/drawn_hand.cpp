#include "drivers/sim/drawn_hand.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace handspan::drivers {
namespace {

/// An average adult's finger. The length counts from the knuckle, which lies inside the palm.
struct FingerModel {
    cv::Point2f knuckle_mm;
    float length_mm;
    float width_mm;
    float spread_degrees;
};

const std::array<FingerModel, 5> average_fingers = {{{{52, 46}, 62, 20.5F, 43},
                                                     {{6, 22.5F}, 88, 18.2F, 12},
                                                     {{2, 0}, 97, 18.2F, 0},
                                                     {{6, -21}, 90, 17.2F, -11},
                                                     {{16, -39.5F}, 71, 15.4F, -26}}};

/// How far a swelling extends each way, as a share of the bone's length. No swelling reaches the tip.
constexpr float swelling_reach = 0.16F;
const std::array<Swelling, 4> average_swellings = {
    {{0.36F, -0.2F}, {0.52F, 0.35F}, {0.67F, -0.1F}, {0.81F, 0.2F}}};

/// Uniform random numbers. The distributions of <random> differ between libraries, and a seed must give the
/// same hand everywhere.
class PortableRandom {
public:
    PortableRandom(std::uint32_t seed, std::uint32_t stream) : seeds_{seed, stream}, engine_(seeds_) {}
    float within(float reach) { return reach * (static_cast<float>(engine_() >> 8) / (1 << 23) - 1); }

private:
    std::seed_seq seeds_;
    std::mt19937 engine_;
};

cv::Point2f turned(cv::Point2f point, float degrees) {
    const float angle = degrees * std::numbers::pi_v<float> / 180;
    return {point.x * std::cos(angle) + point.y * std::sin(angle),
            point.y * std::cos(angle) - point.x * std::sin(angle)};
}

/// The union of two shapes, with the corner between them filled by skin over about `reach`.
float blend(float a, float b, float reach) {
    const float overlap = std::max(reach - std::abs(a - b), 0.0F);
    return std::min(a, b) - overlap * overlap / (4 * reach);
}

float bump(float offset, float reach) {
    return std::max(0.0F, 1 - offset * offset / (reach * reach));
}

/// A smooth random field from -1 to 1 (value noise) that changes over about one unit of `point`.
float smooth_noise(cv::Point2f point, std::uint32_t seed) {
    const cv::Point cell(cvFloor(point.x), cvFloor(point.y));
    const auto corner = [&](int right, int down) {
        std::uint32_t hash = seed;
        for (const int coordinate : {cell.x + right, cell.y + down, 0}) {
            hash = (hash ^ hash >> 15 ^ static_cast<std::uint32_t>(coordinate)) * 0x9E3779B1U;
        }
        return static_cast<float>(hash >> 8) / (1 << 23) - 1;
    };
    const auto eased = [](float share) { return share * share * (3 - 2 * share); };
    const cv::Point2f within = point - cv::Point2f(cell);
    const auto along = [&](int down) {
        return corner(0, down) + (corner(1, down) - corner(0, down)) * eased(within.x);
    };
    const float upper = along(0);
    return upper + (along(1) - upper) * eased(within.y);
}

}  // namespace

float Bone::share_along(cv::Point2f point) const {
    return (point - from).dot(to - from) / (to - from).dot(to - from);
}

float Bone::distance(cv::Point2f point) const {
    const float share = std::clamp(share_along(point), 0.0F, 1.0F);
    const cv::Point2f offset = point - from - (to - from) * share;
    float radius = from_radius + (to_radius - from_radius) * share;
    for (const Swelling& swelling : swellings) {
        const float height = bump(share - swelling.share, swelling_reach);
        radius += swelling.radius * height * height;
    }
    return std::sqrt(offset.dot(offset)) - radius;
}

DrawnHand::DrawnHand(std::uint32_t seed, std::uint32_t placement, float spread) : seed_(seed) {
    PortableRandom person(seed, 0);
    PortableRandom joints(~seed, 0);
    PortableRandom chance(seed, placement + 1);
    const float size = 1 + person.within(0.08F);
    const float breadth = size * (1 + person.within(0.06F));
    const float tone = 0.5F + person.within(0.5F);
    skin_ = cv::Vec3f(62, 84, 124) * (1 - tone) + cv::Vec3f(172, 196, 238) * tone;

    const float turn = chance.within(5);
    const cv::Point2f shift = {-8 + chance.within(5), -6 + chance.within(4)};
    const auto place = [&](cv::Point2f point) {
        return turned({point.x * size, point.y * breadth}, turn) + shift;
    };
    for (std::size_t i = 0; i < fingers_.size(); ++i) {
        const FingerModel& model = average_fingers[i];
        const float radius = model.width_mm / 2 * breadth * (1 + person.within(0.05F));
        const float taper = 0.16F + person.within(0.05F);
        const float length = model.length_mm * size * (1 + person.within(0.05F));
        const cv::Point2f knuckle = place(model.knuckle_mm + cv::Point2f(person.within(2.5F), 0));
        const float direction = turn + (i == 0 ? model.spread_degrees + chance.within(5)
                                               : (model.spread_degrees + chance.within(2)) * spread);
        fingers_[i] = {knuckle, knuckle + turned({radius * (1 - taper) - length, 0}, direction),
                       radius * (1 + taper), radius * (1 - taper)};
        std::ranges::transform(average_swellings, fingers_[i].swellings.begin(), [&](Swelling usual) {
            return Swelling{usual.share + joints.within(0.03F), usual.radius + joints.within(0.75F)};
        });
        palm_[i] = {place({90, model.knuckle_mm.y * 0.3F - 3}), knuckle, 19 * breadth, radius * 1.2F};
    }
    arm_ = {place({108, -3}), place({330, -3}), 28 * breadth, 40 * breadth};

    PortableRandom build(seed + 1, ~0U);
    const float thickness = size * (1 + build.within(0.15F)) + chance.within(0.01F);
    const auto resting = [=](float from, float from_radius, float to, float to_radius) {
        return Bone{{from, from_radius * thickness},
                    {to, to_radius * thickness},
                    from_radius * thickness,
                    to_radius * thickness};
    };
    side_ = {resting(6 * thickness, 6, 97 * size, 12), resting(97 * size, 12, 160 * size, 17),
             resting(160 * size, 17, 400, 20)};
}

std::span<const Disc> simulated_pegs() {
    static const std::array<Disc, 6> pegs = {{{{-2, 54}, 2.5F},
                                              {{-58, 17}, 2.5F},
                                              {{-68, 6}, 2.5F},
                                              {{-62, -22}, 2.5F},
                                              {{-46, -47}, 2.5F},
                                              {{-40, 9}, 3.5F}}};
    return pegs;
}

void DrawnHand::rest_against_pegs() {
    const auto gap = [&](int finger, int peg) {
        return fingers_.at(finger).distance(simulated_pegs()[peg].centre) - simulated_pegs()[peg].radius;
    };
    for (int round = 0; round < 200; ++round) {
        for (int finger = 0; finger < 5; ++finger) {
            const Bone& bone = fingers_.at(finger);
            const cv::Point2f to_peg = simulated_pegs()[finger].centre - bone.from;
            // Thumb and index finger lie on the thumb's side of their pegs, and the others on the far side.
            const float side = finger < 2 ? -1 : 1;
            const bool is_past = side * static_cast<float>(to_peg.cross(bone.to - bone.from)) < 0;
            turn_finger(finger, side * (is_past ? -3 : gap(finger, finger) / 3));
        }
        move({-(gap(1, 5) + gap(2, 5)) / 2, (gap(2, 5) - gap(1, 5)) / 4});
    }
}

void DrawnHand::move(cv::Point2f by) {
    for (const std::span<Bone> bones : top_bones()) {
        for (Bone& bone : bones) {
            bone.from += by;
            bone.to += by;
        }
    }
}

void DrawnHand::mirror() {
    for (const std::span<Bone> bones : top_bones()) {
        for (Bone& bone : bones) {
            bone.from.y = -bone.from.y;
            bone.to.y = -bone.to.y;
        }
    }
}

void DrawnHand::turn_finger(int finger, float degrees) {
    Bone& bone = fingers_.at(finger);
    bone.to = bone.from + turned(bone.to - bone.from, degrees);
}

void DrawnHand::shorten(int finger, float share) {
    Bone& bone = fingers_.at(finger);
    bone = {bone.from, bone.from + (bone.to - bone.from) * share, bone.from_radius,
            std::lerp(bone.from_radius, bone.to_radius, share)};
}

float DrawnHand::side_distance(cv::Point2f point) const {
    return std::min({side_[0].distance(point), side_[1].distance(point), side_[2].distance(point)});
}

float DrawnHand::distance(cv::Point2f point) const {
    float palm = arm_.distance(point);
    for (std::size_t i = 1; i < palm_.size(); ++i) {
        palm = blend(palm, palm_[i].distance(point), 6);
    }
    float hand = blend(palm, std::min(palm_[0].distance(point), fingers_[0].distance(point)), 20);
    for (std::size_t i = 1; i < fingers_.size(); ++i) {
        hand = blend(hand, fingers_[i].distance(point), 4);
    }
    return hand;
}

float DrawnHand::palm_crease(cv::Point2f point) const {
    // The creases move and turn with the hand. They lie where either of two random fields crosses 0.
    const cv::Point2f origin = fingers_[2].from;
    const cv::Point2f to_wrist = (arm_.from - origin) / cv::norm(arm_.from - origin);
    const cv::Point2f mm = {(point - origin).dot(to_wrist),
                            static_cast<float>(to_wrist.cross(point - origin))};
    if (mm.x < 10 || mm.x > 110) {
        return 0;
    }
    const cv::Point2f askew = {0.8F * mm.x + 0.6F * mm.y, 0.8F * mm.y - 0.6F * mm.x};
    return std::max(bump(smooth_noise(mm / 9, seed_ * 2), 0.13F),
                    bump(smooth_noise(askew / 7, seed_ * 2 + 1), 0.15F));
}

cv::Vec3f DrawnHand::colour(cv::Point2f point, float distance) const {
    // The skin darkens as it curves away.
    float light = 1 - 0.22F * std::exp(std::min(distance, 0.0F) / 4);
    // Creases keep away from the edge, so that they do not move the outline.
    light -= distance < -4 ? 0.1F * palm_crease(point) : 0;
    float nail = 0;
    for (const Bone& finger : fingers_) {
        const float depth = -finger.distance(point);
        if (depth > 0) {
            const float along = finger.share_along(point);
            const float middle = std::min(depth / finger.to_radius, 1.0F);
            for (const float crease : {0.47F, 0.51F, 0.55F, 0.77F, 0.80F}) {
                light -= 0.16F * middle * bump(along - crease, 0.014F);
            }
            light += 0.07F * middle * bump(along, 0.12F);
            const Bone plate = {finger.to + (finger.from - finger.to) * 0.04F, finger.to,
                                finger.to_radius * 0.66F, finger.to_radius * 0.7F};
            nail = std::max(nail, std::clamp(0.5F - plate.distance(point), 0.0F, 1.0F) * 0.4F);
        }
    }
    return (skin_ * (1 - nail) + cv::Vec3f(205, 205, 240) * nail) * light;
}

cv::Point2f DrawnHand::tip(int finger) const {
    const Bone& bone = fingers_.at(finger);
    return bone.to + (bone.to - bone.from) * (bone.to_radius / cv::norm(bone.to - bone.from));
}

cv::Point2f DrawnHand::middle(int finger) const {
    const Bone& bone = fingers_.at(finger);
    return bone.from + (bone.to - bone.from) * 0.7F;
}

float DrawnHand::width(int finger) const {
    return -2 * distance(middle(finger));
}

}  // namespace handspan::drivers
