#pragma once

#include "drivers/sim/drawn_hand.h"
#include "imaging/records/views.h"
#include "imaging/shape/landmarks.h"
#include "proto/record/record_file.h"

// Records of simulated hands, straight from their geometry: many times quicker than through a picture.
namespace handspan::tests {

/// Traces the hand's outline clockwise, in millimetres, by following the zero line of its distance function.
inline imaging::Outline outline_of(const drivers::DrawnHand& hand) {
    using imaging::Vec;
    const auto distance = [&](Vec at) { return std::max(hand.distance(at), at.x - 135); };
    imaging::Outline outline = {hand.tip(2)};
    while (outline.size() < 50 ||
           (imaging::length_of(outline.back() - outline[0]) > 1.2F && outline.size() < 3000)) {
        Vec at = outline.back();
        for (int round = 0; round < 3; ++round) {
            const float here = distance(at);
            // In a web the distance grows more slowly than by one for each millimetre.
            const Vec slope =
                Vec(distance(at + Vec(0.02F, 0)) - here, distance(at + Vec(0, 0.02F)) - here) * 50;
            const Vec out = imaging::unit(slope);
            at += round == 0 ? Vec(-out.y, out.x) : -out * here / std::max(imaging::length_of(slope), 0.2F);
        }
        outline.push_back(at);
    }
    return outline;
}

inline proto::View view_of(imaging::Outline outline_mm, double ppcm = 45,
                           proto::ChainCode code = proto::ChainCode::eight_way) {
    for (imaging::Vec& point : outline_mm) {
        point *= ppcm / 10;
    }
    const auto found = imaging::find_hand_shape(outline_mm);
    if (!found) {
        throw std::runtime_error("The outline is no hand.");
    }
    return imaging::view_of({{}, found->hand, normalise(found->hand), {}}, {.ppcm = ppcm}, code);
}

inline proto::View simulated_view(std::uint32_t seed, std::uint32_t placement = 1) {
    return view_of(outline_of({seed, placement}));
}

inline Bytes simulated_record(std::uint32_t seed, std::uint32_t placement = 1) {
    return write_record_file({{simulated_view(seed, placement)}}, proto::Wrapper::tlv);
}

}  // namespace handspan::tests
