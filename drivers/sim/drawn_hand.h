#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core.hpp>
#include <span>

namespace handspan::drivers {

/// A joint, a pad or a waist between them.
struct Swelling {
    float share = 0;  ///< Of the way along its bone.
    float radius = 0;
};

/// A round-ended bar whose radius changes evenly along it, but for its swellings.
struct Bone {
    cv::Point2f from;
    cv::Point2f to;
    float from_radius = 0;
    float to_radius = 0;
    std::array<Swelling, 4> swellings{};

    /// 0 at `from` and 1 at `to`, and beyond them past the ends.
    [[nodiscard]] float share_along(cv::Point2f point) const;
    /// Negative inside.
    [[nodiscard]] float distance(cv::Point2f point) const;
};

struct Disc {
    cv::Point2f centre;
    float radius = 0;
};

/// One for each finger from the thumb on, and then the large one between index and middle finger.
std::span<const Disc> simulated_pegs();

/// The back of a right hand on a platen, in millimetres from the platen's centre: x runs right and y down.
/// The fingers point roughly left.
class DrawnHand {
public:
    /// A seed is one person. Each of their placements lies and spreads a little differently.
    /// With a `spread` of 0 the four fingers are parallel.
    DrawnHand(std::uint32_t seed, std::uint32_t placement, float spread = 1);

    void move(cv::Point2f by);
    /// Slides the hand up to the large peg, and turns each finger to its own.
    void rest_against_pegs();
    /// Positive is towards the thumb.
    void turn_finger(int finger, float degrees);
    /// Leaves this share of its bone. The web is at about a fifth.
    void shorten(int finger, float share);

    /// The true signed distance to the outline; negative inside.
    [[nodiscard]] float distance(cv::Point2f point) const;
    /// The same from the side: x runs back from the middle fingertip, and y up from the platen.
    [[nodiscard]] float side_distance(cv::Point2f point) const;
    /// Blue, green and red, given the point's distance.
    [[nodiscard]] cv::Vec3f colour(cv::Point2f point, float distance) const;

    /// Fingers count from the thumb, 0, to the little finger, 4.
    [[nodiscard]] cv::Point2f tip(int finger) const;
    /// About half way up the finger's free part.
    [[nodiscard]] cv::Point2f middle(int finger) const;
    /// At the middle.
    [[nodiscard]] float width(int finger) const;

private:
    std::array<Bone, 5> fingers_;
    std::array<Bone, 5> palm_;  ///< From the wrist to each finger.
    Bone arm_;
    std::array<Bone, 3> side_;
    cv::Vec3f skin_;
};

}  // namespace handspan::drivers
