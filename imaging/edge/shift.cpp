#include "imaging/edge/shift.h"

#include <array>

#include "imaging/edge/edge.h"
#include "imaging/tuning.h"

namespace handspan::imaging {

Vec shift_of(const cv::Mat& frame, const HandShape& hand) {
    constexpr int probes = 64;
    const auto [first, last] = hand.finger_span();
    std::array<Vec, probes> points;
    std::array<Vec, probes> normals;
    for (int probe = 0; probe < probes; ++probe) {
        const int at = first + (last - first) * probe / probes;
        points[probe] = hand.outline[at];
        normals[probe] = normal_at(hand.outline, at, hand.mirrored ? -1 : 1);
    }
    // Each probe tells the shift along its normal only, so they are combined by least squares. Later rounds
    // start from the shift so far, and distrust the probes that still disagree with it.
    const float reach = hand.finger_width() * tuning::snap_cell;
    Vec shift;
    for (int round = 0; round < 3; ++round) {
        std::array<Vec, probes> found;
        std::ranges::transform(points, found.begin(), [&](Vec point) { return point + shift; });
        snap_to_edge(frame, found, normals, reach);
        cv::Matx22f products = cv::Matx22f::eye() * 0.01F;
        cv::Vec2f sum;
        for (int probe = 0; probe < probes; ++probe) {
            const float off = (found[probe] - points[probe] - shift).dot(normals[probe]);
            const float weight = round == 0 ? 1 : 1 / (1 + 16 * off * off / (reach * reach));
            const cv::Vec2f normal = normals[probe];
            products += normal * normal.t() * weight;
            sum += normal * (off * weight);
        }
        shift += Vec(products.solve(sum, cv::DECOMP_LU));
    }
    return shift;
}

}  // namespace handspan::imaging
