#include "imaging/shape/shape_fit.h"

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

using Coordinates = ShapeModel::Coordinates;
using Covariance = ShapeModel::Covariance;
constexpr int coordinate_count = Coordinates::rows;

std::complex<float> mean_point(int number) {
    const Coordinates& mean = built_in_hand_model().shape.mean;
    return {mean[2 * number], mean[2 * number + 1]};
}

/// The inverse of the covariance, with the points' own errors added.
Covariance precision_for(float point_error, float web_error) {
    Covariance covariance =
        built_in_hand_model().shape.covariance + Covariance::eye() * (point_error * point_error);
    // A shift, a turn and a scale cost nothing, because fewer points align otherwise than all of them. A
    // stretch costs little, because a camera's pixels need not be square.
    std::array<Coordinates, 6> motions;
    for (int i = 0; i < ShapeModel::point_count; ++i) {
        const std::complex<float> turn(0, 1);
        const std::complex<float> stretch = std::conj(mean_point(i)) * tuning::pixel_stretch;
        const std::array<std::complex<float>, motions.size()> moves = {
            1, turn, mean_point(i), mean_point(i) * turn, stretch, stretch * turn};
        for (std::size_t motion = 0; motion < motions.size(); ++motion) {
            motions[motion][2 * i] = moves[motion].real();
            motions[motion][2 * i + 1] = moves[motion].imag();
        }
        covariance(2 * i + 1, 2 * i + 1) += i >= ShapeModel::first_web ? web_error * web_error : 0;
    }
    for (const Coordinates& motion : motions) {
        covariance += motion * motion.t();
    }
    return cv::Matx<double, coordinate_count, coordinate_count>(covariance).inv(cv::DECOMP_CHOLESKY);
}

}  // namespace

ShapePoints without_long_webs(ShapePoints points) {
    for (int web = ShapeModel::first_web + 1; web < ShapeModel::point_count; ++web) {
        points.seen.reset(web);
    }
    return points;
}

ShapeFit::ShapeFit(const ShapePoints& points, Exactness exactness) : handedness_(points.mirrored ? -1 : 1) {
    static const Covariance for_rough = precision_for(tuning::rough_point_error, tuning::rough_web_error);
    static const Covariance for_traced = precision_for(tuning::traced_point_error, 0);
    const Covariance& precision = exactness == Exactness::rough ? for_rough : for_traced;
    align(points);

    // The unseen coordinates take the values that make the Mahalanobis distance least.
    std::array<int, coordinate_count> unseen{};
    int count = 0;
    for (int i = 0; i < coordinate_count; ++i) {
        unseen[count] = i;
        count += points.seen[i / 2] ? 0 : 1;
    }
    const Coordinates pull = precision * residual_;
    Covariance among_unseen;
    Coordinates values;
    for (int i = 0; i < count; ++i) {
        values[i] = -pull[unseen[i]];
        for (int j = 0; j < count; ++j) {
            among_unseen(i, j) = precision(unseen[i], unseen[j]);
        }
    }
    cv::Cholesky(among_unseen.val, sizeof(float) * coordinate_count, count, values.val, sizeof(float), 1);
    for (int i = 0; i < count; ++i) {
        residual_[unseen[i]] = values[i];
    }
    // The alignment takes up two points' freedom.
    const float freedom = 2 * (static_cast<float>(points.seen.count()) - 2);
    deviation_ = std::sqrt(std::max(residual_.dot(pull), 0.0F) / freedom);
}

/// Least squares. The residuals of the unseen points stay 0.
void ShapeFit::align(const ShapePoints& points) {
    const auto seen_at = [&](int i) { return Complex(points.at[i].x * handedness_, points.at[i].y); };
    const auto count = static_cast<float>(points.seen.count());
    Complex typical;
    Complex seen;
    Complex product;
    float spread = 0;
    for (int i = 0; i < ShapeModel::point_count; ++i) {
        if (points.seen[i]) {
            typical += mean_point(i);
            seen += seen_at(i);
            product += std::conj(mean_point(i)) * seen_at(i);
            spread += std::norm(mean_point(i));
        }
    }
    factor_ = (product - std::conj(typical) * seen / count) / (spread - std::norm(typical) / count);
    shift_ = (seen - factor_ * typical) / count;
    for (int i = 0; i < ShapeModel::point_count; ++i) {
        const Complex residual = points.seen[i] ? (seen_at(i) - shift_) / factor_ - mean_point(i) : 0;
        residual_[2 * i] = residual.real();
        residual_[2 * i + 1] = residual.imag();
    }
}

Vec ShapeFit::point(int number) const {
    const Complex at =
        factor_ * (mean_point(number) + Complex(residual_[2 * number], residual_[2 * number + 1])) + shift_;
    return {at.real() * handedness_, at.imag()};
}

}  // namespace handspan::imaging
