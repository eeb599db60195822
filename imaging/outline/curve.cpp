#include "imaging/outline/curve.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace handspan::imaging {

Curve resampled_curve(std::span<const Vec> curve, float spacing) {
    // Each loop is free of branches, which the uneven lengths would make unpredictable.
    FrameVector<float> distances(curve.size());
    for (std::size_t i = 1; i < curve.size(); ++i) {
        distances[i] = length_of(curve[i] - curve[i - 1]);
    }
    std::partial_sum(distances.begin(), distances.end(), distances.begin());
    const auto steps = static_cast<int>(std::max(1L, std::lround(distances.back() / spacing)));
    if (!(distances.back() > 0)) {
        return {curve.back()};
    }
    const float step = distances.back() / static_cast<float>(steps);
    // For each new point, the last old one that lies between it and the new point before it.
    FrameVector<int> latest(steps + 2);
    for (int i = 1; i + 1 < std::ssize(curve); ++i) {
        latest[std::min(static_cast<int>(distances[i] * (1 / step)), steps) + 1] = i;
    }
    Curve even(steps + 1, curve.back());
    for (int i = 0, from = 0; i < steps; ++i) {
        from = std::max(from, latest[i]);
        const float length = std::max(distances[from + 1] - distances[from], 1e-6F);
        const float share = std::min((static_cast<float>(i) * step - distances[from]) / length, 1.0F);
        even[i] = curve[from] + (curve[from + 1] - curve[from]) * std::max(share, 0.0F);
    }
    return even;
}

Curve smoothed_curve(const Curve& curve, std::span<const float> weights, std::span<const float> stiffness) {
    // The normal equations are symmetric with five diagonals. A row holds the diagonal and the two to its
    // right.
    struct Row {
        double diagonal = 0;
        double next = 0;
        double after_next = 0;
        cv::Point2d value;
    };
    const std::size_t count = curve.size();
    FrameVector<Row> rows(count + 2);
    for (std::size_t i = 0; i < count; ++i) {
        rows[i].diagonal += weights[i];
        rows[i].value = cv::Point2d(curve[i]) * weights[i];
        if (i > 0 && i + 1 < count) {
            const double bend = stiffness[i];
            rows[i - 1].diagonal += bend;
            rows[i - 1].next -= 2 * bend;
            rows[i - 1].after_next += bend;
            rows[i].diagonal += 4 * bend;
            rows[i].next -= 2 * bend;
            rows[i + 1].diagonal += bend;
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        Row& row = rows[i];
        const double inverse = 1 / row.diagonal;
        const Row divided = {1, row.next * inverse, row.after_next * inverse, row.value * inverse};
        rows[i + 1].diagonal -= row.next * divided.next;
        rows[i + 1].next -= row.next * divided.after_next;
        rows[i + 1].value -= row.next * divided.value;
        rows[i + 2].diagonal -= row.after_next * divided.after_next;
        rows[i + 2].value -= row.after_next * divided.value;
        row = divided;
    }
    Curve smooth(count);
    for (std::size_t i = count; i-- > 0;) {
        rows[i].value -= rows[i].next * rows[i + 1].value + rows[i].after_next * rows[i + 2].value;
        smooth[i] = rows[i].value;
    }
    return smooth;
}

}  // namespace handspan::imaging
