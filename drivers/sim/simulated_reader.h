#pragma once

#include <span>

#include "drivers/sim/drawn_board.h"
#include "drivers/sim/drawn_hand.h"

namespace handspan::drivers {

struct SimulatedPlaten {
    /// Where the mirror stands. It is tilted so that it shows the platen edge on.
    static constexpr float mirror_y_mm = -112;

    float uneven_light_percent = 0;  ///< An extra fall in brightness across 200 mm.
    int dirt_specks = 0;
    bool pegs = false;
    bool mirror = false;
    bool operator==(const SimulatedPlaten&) const = default;
};

/// Renders hands and boards on a dark, unevenly lit platen. Pictures are BGR, without noise.
class SimulatedReader {
public:
    explicit SimulatedReader(const SimulatedOptics& optics = {}, const SimulatedPlaten& platen = {});

    /// `withdrawn_mm` moves the hand back towards its arm.
    [[nodiscard]] cv::Mat picture(const DrawnHand& hand, float withdrawn_mm = 0) const;
    [[nodiscard]] cv::Mat board_picture(const DrawnBoard& board, float white = 215) const;
    [[nodiscard]] cv::Mat empty_picture() const;

    /// Adds sensor noise, which differs at each call.
    cv::Mat with_noise(const cv::Mat& picture);

private:
    [[nodiscard]] float light_at(cv::Point2f mm) const;
    void add_discs(cv::Mat3b& picture, std::span<const Disc> discs, float above_mm,
                   const cv::Vec3b& colour) const;
    void add_side_view(cv::Mat3b& picture, const DrawnHand& hand, float withdrawn_mm) const;

    SimulatedOptics optics_;
    SimulatedPlaten platen_;
    cv::RNG random_;
    cv::Mat noise_;
    mutable cv::Mat empty_;
};

}  // namespace handspan::drivers
