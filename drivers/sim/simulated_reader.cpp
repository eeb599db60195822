#include "drivers/sim/simulated_reader.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "drivers/sim/canvas.h"

namespace handspan::drivers {
namespace {

/// The noise is drawn once, this much larger than a frame, and each frame takes another part of it.
constexpr int noise_slack = 32;

std::vector<Disc> specks(int count) {
    cv::RNG random(1);
    std::vector<Disc> discs(count);
    for (Disc& speck : discs) {
        speck = {{random.uniform(-85.0F, 40.0F), random.uniform(-60.0F, 60.0F)}, random.uniform(1.0F, 1.6F)};
    }
    return discs;
}

cv::Mat1f distances_to(const DrawnHand& hand, cv::Point2f shift, const SimulatedOptics& optics) {
    const auto distance_at = [&](cv::Point2f pixel) {
        return hand.distance(optics.on_platen(pixel) - shift);
    };
    cv::Mat1f distance = sampled<float>(optics.frame, distance_at);
    // Interpolation would fill the bottom of the narrow gaps between the fingers.
    std::vector<cv::Point> near_edge;
    cv::findNonZero(cv::abs(distance) < 15 / optics.ppcm, near_edge);
    for (const cv::Point pixel : near_edge) {
        distance(pixel) = distance_at(pixel);
    }
    // Between the fingers the distance function rises slowly, which would blur the edge more than a lens
    // does. Dividing by the gradient corrects that.
    const cv::Mat1f drawn = distance.clone();
    for (const cv::Point pixel : near_edge) {
        if (cv::Rect(1, 1, drawn.cols - 2, drawn.rows - 2).contains(pixel)) {
            const float rise = std::hypot(drawn(pixel.y, pixel.x + 1) - drawn(pixel.y, pixel.x - 1),
                                          drawn(pixel.y + 1, pixel.x) - drawn(pixel.y - 1, pixel.x));
            distance(pixel) /= std::clamp(rise * optics.ppcm / 20, 0.1F, 1.0F);
        }
    }
    return distance;
}

Ray in_mirror(const Ray& ray) {
    const cv::Point3f foot(0, SimulatedPlaten::mirror_y_mm, 0);
    const cv::Point3f to_foot(0, foot.y - ray.from.y, -ray.from.z);
    const cv::Point3f normal = cv::Point3f(0, 1, 0) - to_foot / cv::norm(to_foot);
    return {ray.intersect(foot, normal),
            ray.along - normal * (2 * ray.along.dot(normal) / normal.dot(normal))};
}

}  // namespace

SimulatedReader::SimulatedReader(const SimulatedOptics& optics, const SimulatedPlaten& platen)
    : optics_(optics), platen_(platen) {}

float SimulatedReader::light_at(cv::Point2f mm) const {
    return std::max(0.1F, (1 - mm.dot(mm) / (350 * 350) + mm.y / 1500) *
                              (1 + platen_.uneven_light_percent / 100 * (mm.x - 100) / 200));
}

cv::Mat SimulatedReader::empty_picture() const {
    if (empty_.empty()) {
        cv::Mat3b picture = sampled<cv::Vec3b>(optics_.frame, [&](cv::Point2f pixel) {
            return cv::Vec3b(cv::Vec3f(40, 35, 32) * light_at(optics_.on_platen(pixel)));
        });
        add_discs(picture, specks(platen_.dirt_specks), 0, {120, 140, 150});
        if (platen_.pegs) {
            add_discs(picture, simulated_pegs(), SimulatedOptics::edge_height_mm, {175, 170, 165});
        }
        if (platen_.mirror) {
            const auto from_foot = [&](cv::Point2f pixel) {
                return optics_.on_platen(pixel, 0).y - SimulatedPlaten::mirror_y_mm;
            };
            overlay(picture, sampled<float>(optics_.frame, from_foot), cv::Mat3b(optics_.frame, {12, 10, 10}),
                    optics_.ppcm);
        }
        empty_ = picture;
    }
    return empty_.clone();
}

void SimulatedReader::add_discs(cv::Mat3b& picture, std::span<const Disc> discs, float above_mm,
                                const cv::Vec3b& colour) const {
    const auto nearest = [&](cv::Point2f pixel) {
        const cv::Point2f mm = optics_.on_platen(pixel, above_mm);
        float distance = 1000;
        for (const Disc& disc : discs) {
            distance = std::min(distance, static_cast<float>(cv::norm(mm - disc.centre)) - disc.radius);
        }
        return distance;
    };
    if (!discs.empty()) {
        overlay(picture, sampled<float>(optics_.frame, nearest), cv::Mat3b(optics_.frame, colour),
                optics_.ppcm);
    }
}

cv::Mat SimulatedReader::picture(const DrawnHand& hand, float withdrawn_mm) const {
    const cv::Point2f shift(withdrawn_mm, 0);
    const cv::Mat1f distance = distances_to(hand, shift, optics_);
    const cv::Mat3b skin = sampled<cv::Vec3b>(optics_.frame, [&](cv::Point2f pixel) {
        const cv::Point2f mm = optics_.on_platen(pixel);
        return cv::Vec3b(hand.colour(mm - shift, distance(cv::Point(pixel))) * light_at(mm));
    });
    cv::Mat3b picture = empty_picture();
    overlay(picture, distance, skin, optics_.ppcm);
    if (platen_.mirror) {
        add_side_view(picture, hand, withdrawn_mm);
    }
    return picture;
}

void SimulatedReader::add_side_view(cv::Mat3b& picture, const DrawnHand& hand, float withdrawn_mm) const {
    const cv::Point2f tip = hand.tip(2) + cv::Point2f(withdrawn_mm, 0);
    const cv::Point2f back = (hand.middle(2) - hand.tip(2)) / cv::norm(hand.middle(2) - hand.tip(2));
    const cv::Mat1f distance = sampled<float>(optics_.frame, [&](cv::Point2f pixel) {
        const Ray ray = optics_.ray_through(pixel);
        const float short_of_mirror = ray.intersect({}, {0, 0, 1}).y - SimulatedPlaten::mirror_y_mm;
        if (short_of_mirror > 10) {
            return short_of_mirror;
        }
        const cv::Point3f place = in_mirror(ray).intersect({tip.x, tip.y, 0}, {back.y, -back.x, 0});
        return hand.side_distance({(cv::Point2f(place.x, place.y) - tip).dot(back), -place.z});
    });
    overlay(picture, distance, cv::Mat3b(optics_.frame, cv::Vec3b(hand.colour({1000, 0}, -2))),
            optics_.ppcm * 0.7F);
}

cv::Mat SimulatedReader::board_picture(const DrawnBoard& board, float white) const {
    cv::Mat3b picture = empty_picture();
    board.draw(picture, optics_, white);
    return picture;
}

cv::Mat SimulatedReader::with_noise(const cv::Mat& picture) {
    if (noise_.empty()) {
        noise_.create(optics_.frame + cv::Size(noise_slack, noise_slack), CV_8SC3);
        random_.fill(noise_, cv::RNG::NORMAL, 0, optics_.noise_levels);
    }
    const cv::Point corner = {random_.uniform(0, noise_slack), random_.uniform(0, noise_slack)};
    cv::Mat frame;
    cv::add(picture, noise_(cv::Rect(corner, optics_.frame)), frame, cv::noArray(), CV_8U);
    return frame;
}

}  // namespace handspan::drivers
