#pragma once

#include <bitset>
#include <complex>

#include "imaging/model/hand_model.h"
#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// A hand's landmarks in the order of the shape model, and those among them that were seen.
struct ShapePoints {
    std::array<Vec, ShapeModel::point_count> at{};
    std::bitset<ShapeModel::point_count> seen;
    bool mirrored = false;
};

/// The same points without the long fingers' webs, so that the model says where those belong.
ShapePoints without_long_webs(ShapePoints points);

/// How exact the points are. The webs of a rough outline may lie well above or below the true ones.
enum class Exactness : std::uint8_t { rough, traced };

/// The built-in shape model, aligned with a hand and conditioned on the points that were seen.
class ShapeFit {
public:
    explicit ShapeFit(const ShapePoints& points, Exactness exactness = Exactness::traced);

    /// The Mahalanobis distance for each degree of freedom. It is about 1 for a flat hand.
    [[nodiscard]] float deviation() const { return deviation_; }
    /// Where a point was seen, or else where it most likely lies.
    [[nodiscard]] Vec point(int number) const;
    /// The hand's points in the model's coordinates, less the mean.
    [[nodiscard]] const ShapeModel::Coordinates& residual() const { return residual_; }

private:
    // Points are complex numbers, so that a turn with a change of scale is one product.
    using Complex = std::complex<float>;

    void align(const ShapePoints& points);

    float handedness_;
    Complex factor_;
    Complex shift_;
    ShapeModel::Coordinates residual_;
    float deviation_ = 0;
};

}  // namespace handspan::imaging
