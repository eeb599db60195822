#include "matching/projection_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/projection_table_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::matching::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, ProjectionTable::lanes>;

/// What a t distribution charges for a sum of squares over two hands, as in Block.
HWY_INLINE hn::Vec<Floats> cost_of(hn::Vec<Floats> squares, float freedom, float dimensions) {
    const Floats f32;
    return hn::Mul(hn::Set(f32, (freedom + dimensions) / 2),
                   hn::Log(f32, hn::MulAdd(squares, hn::Set(f32, 1 / (2 * freedom)), hn::Set(f32, 1))));
}

/// Block::log_likelihood_ratio() of the hands from `lane` on, or for smoothed ones the ratio of their
/// difference less `discount`.
HWY_INLINE hn::Vec<Floats> ratio_of(const Block& block, const Block::Projection& probe,
                                    const ProjectionTable::Batch::Projections& hands, std::size_t lane,
                                    hn::Mask<Floats> is_smoothed, float discount) {
    const Floats f32;
    const Block::Terms& terms = block.terms();
    auto within = hn::Zero(f32);
    auto difference = hn::Zero(f32);
    auto pair = hn::Zero(f32);
    for (std::size_t i = 0; i < Block::max_components; ++i) {
        const auto own = hn::Set(f32, probe.coordinates[i]);
        const auto other = hn::LoadU(f32, &hands.coordinates[i][lane]);
        const auto apart = hn::Mul(hn::Sub(own, other), hn::Sub(own, other));
        const auto together = hn::Mul(hn::Add(own, other), hn::Add(own, other));
        within = hn::Add(within, apart);
        difference = hn::MulAdd(apart, hn::Set(f32, terms.hand_precision[i]), difference);
        pair = hn::MulAdd(together, hn::Set(f32, terms.pair_precision[i]), pair);
    }
    const auto between =
        cost_of(hn::IfThenElse(is_smoothed, difference, pair), Block::between_freedom, terms.dimensions);
    const auto rarities =
        hn::Add(hn::Set(f32, terms.pair_constant + probe.rarity), hn::LoadU(f32, &hands.rarity[lane]));
    return hn::Sub(
        hn::IfThenElse(is_smoothed, hn::Add(hn::Set(f32, terms.difference_constant - discount), between),
                       hn::Sub(rarities, between)),
        cost_of(within, Block::within_freedom, terms.dimensions));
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
        hn::StoreU(sum, f32, evidence + lane);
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
