#include "imaging/edge/fingertip.h"

#include <numbers>

#include "imaging/edge/colour.h"
#include "imaging/edge/guide.h"

namespace handspan::imaging {
namespace {

Colour background_beside(const cv::Mat& frame, const Finger& finger) {
    const Vec side = Vec(finger.axis.y, -finger.axis.x) * (0.8F * finger.width);
    FrameVector<Colour> colours;
    for (const float ahead : {0.0F, 0.5F, 1.0F}) {
        const Vec centre = finger.tip + finger.axis * (ahead * finger.width);
        colours.insert(colours.end(), {colour_at(frame, centre + side), colour_at(frame, centre - side)});
    }
    return median_of(colours);
}

/// How far a cover, and any skin beyond it, reaches past the tip. It is 0 if there is none, or if it does not
/// end where a finger could.
float covered_length(const cv::Mat& frame, const Finger& finger) {
    constexpr int samples_per_finger = 12;
    // Shorter stretches are the mixed colours of an edge.
    constexpr int least_samples = 3;
    std::array<Colour, 3 * samples_per_finger> line{};
    const float pitch = finger.width / samples_per_finger;
    sample_line(frame, finger.tip + finger.axis * pitch, finger.axis * pitch, line);
    const SceneColours scene = {skin_of(frame, finger), background_beside(frame, finger), noise_of(line, 0)};

    int length = 0;
    for (int i = 0; i < std::ssize(line) && i < length + least_samples; ++i) {
        if (scene.is_foreign(line[i]) || (length > 0 && scene.is_nearer_skin(line[i]))) {
            length = i + 1;
        }
    }
    const bool ends = length + least_samples <= std::ssize(line);
    return length >= least_samples && ends ? (static_cast<float>(length) + 0.5F) * pitch : 0;
}

}  // namespace

void extend_past_cover(const cv::Mat& frame, Curve& rough, Finger& finger, float orientation) {
    const float length = covered_length(frame, finger);
    if (length == 0) {
        return;
    }
    const int tip = tip_index_in(rough, finger);
    const auto end_of_cap = [&](int step) {
        int i = tip;
        while (i + step >= 0 && i + step < count_of(rough) &&
               (finger.tip - rough[i]).dot(finger.axis) < finger.width / 2) {
            i += step;
        }
        return i;
    };
    const int first = end_of_cap(-1);
    const int last = end_of_cap(1);
    const Vec middle = (rough[first] + rough[last]) / 2;
    finger.tip = middle + finger.axis * ((finger.tip - middle).dot(finger.axis) + length);
    finger.length += length;

    constexpr int cap_steps = 8;
    const Vec side = Vec(finger.axis.y, -finger.axis.x) * orientation;
    Curve extended(rough.begin(), rough.begin() + first + 1);
    for (int i = 0; i <= cap_steps; ++i) {
        const float angle = static_cast<float>(i) * std::numbers::pi_v<float> / cap_steps;
        extended.push_back(finger.tip + (side * std::cos(angle) + finger.axis * (std::sin(angle) - 1)) *
                                            (0.4F * finger.width));
    }
    extended.insert(extended.end(), rough.begin() + last, rough.end());
    rough = std::move(extended);
}

}  // namespace handspan::imaging
