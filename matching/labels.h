#pragma once

#include <cstdint>

#include "proto/record/hand_record.h"

namespace handspan::matching {

/// What is known about a sample for training or evaluation. Equal numbers mean the same thing.
struct Labels {
    std::uint16_t set = 0;  ///< Samples of different sets come from different readers, and form no pair.
    std::uint16_t person = 0;
    std::uint16_t hand = 0;
    proto::Hand side = proto::Hand::right;
    std::uint32_t sitting = 0;
    std::uint32_t placement = 0;  ///< Shared by the frames of a hand that was not lifted between them.
};

enum class PairKind : std::uint8_t { none, same_sitting, other_sitting, impostor };

/// Two frames of one placement, and a left hand with a right one, are no pair: both would flatter an error
/// rate. Nor are two differently labelled hands of one person, which may be one hand's palm and back.
constexpr PairKind pair_kind(const Labels& a, const Labels& b) {
    if (a.set != b.set) {
        return PairKind::none;
    }
    if (a.hand != b.hand) {
        return a.side == b.side && a.person != b.person ? PairKind::impostor : PairKind::none;
    }
    if (a.sitting != b.sitting) {
        return PairKind::other_sitting;
    }
    return a.placement != b.placement ? PairKind::same_sitting : PairKind::none;
}

constexpr bool is_genuine(PairKind kind) {
    return kind == PairKind::same_sitting || kind == PairKind::other_sitting;
}

}  // namespace handspan::matching
