#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core.hpp>
#include <span>

namespace handspan::drivers {

/// A local change in a finger's radius: positive at a joint or a pad, and negative between them.
struct Swelling {
    float share = 0;  ///< The position along the bone, from 0 to 1.
    float radius = 0;
};

/// A capsule whose radius changes linearly from one end to the other, with the swellings added.
struct Bone {
    cv::Point2f from;
    cv::Point2f to;
    float from_radius = 0;
    float to_radius = 0;
    std::array<Swelling, 4> swellings{};

    /// Projects the point onto the axis: 0 is at `from` and 1 at `to`. The result is not clamped.
    [[nodiscard]] float share_along(cv::Point2f point) const;
    /// The signed distance to the surface; negative inside.
    [[nodiscard]] float distance(cv::Point2f point) const;
};

struct Disc {
    cv::Point2f centre;
    float radius = 0;
};

/// The pegs of the simulated platen: one for each finger, starting with the thumb, and then the large peg
/// between index and middle finger.
std::span<const Disc> simulated_pegs();

/// The back of a right hand on a platen, in millimetres from the platen's centre: x runs right and y down.
/// The fingers point roughly left.
class DrawnHand {
public:
    /// The seed determines the person. Each placement differs a little in position and in the spread of the
    /// fingers. With a `spread` of 0 the four fingers are parallel.
    DrawnHand(std::uint32_t seed, std::uint32_t placement, float spread = 1);

    void move(cv::Point2f by);
    /// Makes it the same person's left hand. The pegs do not fit that one.
    void mirror();
    /// Slides the hand up to the large peg, and turns each finger until it touches its own peg.
    void rest_against_pegs();
    /// A positive angle turns the finger towards the thumb.
    void turn_finger(int finger, float degrees);
    /// Cuts the finger to this share of its length from the knuckle. At about 0.2 it ends at the web.
    void shorten(int finger, float share);

    /// The true signed distance to the outline; negative inside.
    [[nodiscard]] float distance(cv::Point2f point) const;
    /// The signed distance in the side view: x runs back from the middle fingertip, and y up from the platen.
    [[nodiscard]] float side_distance(cv::Point2f point) const;
    /// The skin's colour at the point, in BGR. `distance` is the result of distance() there.
    [[nodiscard]] cv::Vec3f colour(cv::Point2f point, float distance) const;

    /// Fingers count from the thumb, 0, to the little finger, 4.
    [[nodiscard]] cv::Point2f tip(int finger) const;
    /// A point on the finger's axis, about half way from the web to the tip.
    [[nodiscard]] cv::Point2f middle(int finger) const;
    /// The finger's width at middle().
    [[nodiscard]] float width(int finger) const;

private:
    /// The bones of the top view.
    std::array<std::span<Bone>, 3> top_bones() { return {fingers_, palm_, std::span(&arm_, 1)}; }
    /// How deep in a crease of the palm the point lies, from 0 to 1.
    [[nodiscard]] float palm_crease(cv::Point2f point) const;

    std::uint32_t seed_;
    std::array<Bone, 5> fingers_;
    std::array<Bone, 5> palm_;  ///< From the wrist to each finger.
    Bone arm_;
    std::array<Bone, 3> side_;
    cv::Vec3f skin_;
};

}  // namespace handspan::drivers
