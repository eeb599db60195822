#include "matching/projection_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/projection_table_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "base/rough_log_simd.h"

HWY_BEFORE_NAMESPACE();
namespace handspan::matching::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, ProjectionTable::lanes>;

/// What a t distribution charges for a sum of squares over two hands, as in Block.
HWY_INLINE hn::Vec<Floats> cost_of(hn::Vec<Floats> squares, float freedom, float dimensions) {
    const Floats f32;
    return hn::Mul(hn::Set(f32, (freedom + dimensions) / 2),
                   handspan::HWY_NAMESPACE::rough_log(
                       f32, hn::MulAdd(squares, hn::Set(f32, 1 / (2 * freedom)), hn::Set(f32, 1))));
}

/// Block::log_likelihood_ratio() of the hands from `lane` on, or for smoothed ones the ratio of their
/// difference less `discount`.
HWY_INLINE hn::Vec<Floats> ratio_of(const Block& block, const Block::Projection& probe,
                                    const ProjectionTable::Batch::Projections& hands, std::size_t lane,
                                    hn::Mask<Floats> is_smoothed, float discount) {
    const Floats f32;
    const hn::Rebind<std::int32_t, Floats> i32;
    const hn::Rebind<std::int16_t, Floats> i16;
    const auto step = hn::Set(f32, ProjectionTable::coordinate_step);
    const Block::Terms& terms = block.terms();
    const auto coordinate = [&](std::size_t i) HWY_ATTR {
        return hn::ConvertTo(f32, hn::PromoteTo(i32, hn::LoadU(i16, &hands.coordinates[i][lane])));
    };
    auto within = hn::Zero(f32);
    auto pair = hn::Zero(f32);
    for (std::size_t i = 0; i < Block::max_components; ++i) {
        const auto own = hn::Set(f32, probe.coordinates[i]);
        const auto apart = hn::NegMulAdd(coordinate(i), step, own);
        const auto together = hn::MulAdd(coordinate(i), step, own);
        within = hn::MulAdd(apart, apart, within);
        pair = hn::MulAdd(hn::Mul(together, hn::Set(f32, terms.pair_precision[i])), together, pair);
    }
    auto ratio = hn::Sub(
        hn::Add(hn::Set(f32, terms.pair_constant + probe.rarity), hn::LoadU(f32, &hands.rarity[lane])),
        cost_of(pair, Block::between_freedom, terms.dimensions));
    if (!hn::AllFalse(f32, is_smoothed)) {
        auto difference = hn::Zero(f32);
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            const auto apart = hn::NegMulAdd(coordinate(i), step, hn::Set(f32, probe.coordinates[i]));
            difference = hn::MulAdd(hn::Mul(apart, hn::Set(f32, terms.hand_precision[i])), apart, difference);
        }
        ratio = hn::IfThenElse(is_smoothed,
                               hn::Add(hn::Set(f32, terms.difference_constant - discount),
                                       cost_of(difference, Block::between_freedom, terms.dimensions)),
                               ratio);
    }
    return hn::Sub(ratio, cost_of(within, Block::within_freedom, terms.dimensions));
}

void batch_evidence_on_target(const ProjectionTable::Batch& batch, const ProjectedHand& probe,
                              const Model& model, float* evidence) {
    const Floats f32;
    for (std::size_t lane = 0; lane < ProjectionTable::lanes; lane += hn::Lanes(f32)) {
        const auto is_smoothed =
            hn::Gt(hn::LoadU(f32, &batch.is_smoothed[lane]), hn::Set(f32, probe.is_smoothed ? -1 : 0));
        auto sum = hn::Max(
            ratio_of(model.geometry[probe.mask], probe.geometry, batch.blocks.back(), lane, is_smoothed, 0),
            hn::Set(f32, least_geometry_evidence));
        for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
            if (has_finger(probe.mask, finger)) {
                const auto ratio =
                    ratio_of(model.fingers[finger], probe.fingers[finger], batch.blocks[finger], lane,
                             is_smoothed, smoothed_finger_discount);
                sum = hn::Add(sum, hn::Max(ratio, hn::Set(f32, least_finger_evidence)));
            }
        }
        hn::StoreU(hn::Add(sum, hn::LoadU(f32, &batch.rounding_margin[lane])), f32, evidence + lane);
    }
}

}  // namespace
}  // namespace handspan::matching::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::matching {

HWY_EXPORT(batch_evidence_on_target);

void batch_evidence(const ProjectionTable::Batch& batch, const ProjectedHand& probe, const Model& model,
                    float* evidence) {
    HWY_DYNAMIC_DISPATCH(batch_evidence_on_target)(batch, probe, model, evidence);
}

}  // namespace handspan::matching
#endif
