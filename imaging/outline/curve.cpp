#include "imaging/outline/curve.h"

#include <algorithm>
#include <cmath>

namespace handspan::imaging {

Curve resampled_curve(std::span<const Vec> curve, float spacing) {
    float total = 0;
    for (std::size_t i = 1; i < curve.size(); ++i) {
        total += length_of(curve[i] - curve[i - 1]);
    }
    const auto steps = static_cast<std::size_t>(std::max(1L, std::lround(total / spacing)));
    Curve even;
    even.reserve(steps + 1);
    float ahead = 0;
    for (std::size_t i = 1; i < curve.size(); ++i) {
        const float length = length_of(curve[i] - curve[i - 1]);
        while (ahead < length && even.size() < steps) {
            even.push_back(curve[i - 1] + (curve[i] - curve[i - 1]) * (ahead / length));
            ahead += total / static_cast<float>(steps);
        }
        ahead -= length;
    }
    even.push_back(curve.back());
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
