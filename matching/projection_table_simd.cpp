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

/// What a t distribution charges for a squared distance, as in Block.
HWY_INLINE hn::Vec<Floats> cost_of(hn::Vec<Floats> squared_distance, float freedom, float dimensions) {
    const Floats f32;
    return hn::Mul(hn::Set(f32, (freedom + dimensions) / 2),
                   handspan::HWY_NAMESPACE::rough_log(
                       f32, hn::MulAdd(squared_distance, hn::Set(f32, 1 / freedom), hn::Set(f32, 1))));
}

/// Block::log_likelihood_ratio() of the hands from `lane` on.
HWY_INLINE hn::Vec<Floats> ratio_of(const Block& block, const Block::Projection& probe,
                                    const ProjectionTable::Batch::Projections& hands, std::size_t lane) {
    const Floats f32;
    const hn::Rebind<std::int32_t, Floats> i32;
    const hn::Rebind<std::int16_t, Floats> i16;
    const auto step = hn::Set(f32, ProjectionTable::coordinate_step);
    const Block::Terms& terms = block.terms();
    auto squares = hn::Zero(f32);
    for (std::size_t i = 0; i < Block::max_components; ++i) {
        const auto steps =
            hn::ConvertTo(f32, hn::PromoteTo(i32, hn::LoadU(i16, &hands.coordinates[i][lane])));
        const auto apart = hn::NegMulAdd(steps, step, hn::Set(f32, probe.coordinates[i]));
        squares = hn::MulAdd(apart, apart, squares);
    }
    const auto rarity =
        hn::Add(hn::Set(f32, terms.pair_constant + probe.rarity), hn::LoadU(f32, &hands.rarity[lane]));
    const auto pair_distance =
        hn::Add(hn::Set(f32, probe.pair_distance), hn::LoadU(f32, &hands.pair_distance[lane]));
    return hn::Sub(hn::Sub(rarity, cost_of(pair_distance, Block::between_freedom, terms.dimensions)),
                   cost_of(hn::Mul(squares, hn::Set(f32, 0.5F)), Block::within_freedom, terms.dimensions));
}

void batch_evidence_on_target(const ProjectionTable::Batch& batch, const ProjectedHand& probe,
                              const Model& model, float* evidence) {
    const Floats f32;
    for (std::size_t lane = 0; lane < ProjectionTable::lanes; lane += hn::Lanes(f32)) {
        const auto evidence_of = [&](std::size_t block) HWY_ATTR {
            return hn::Max(
                ratio_of(model.block(block, probe.mask), probe.blocks[block], batch.blocks[block], lane),
                hn::Set(f32, least_evidence_of(block)));
        };
        // The margin is added first, because the geometry may count twice.
        const auto geometry =
            hn::Add(evidence_of(geometry_block), hn::LoadU(f32, &batch.rounding_margin[lane]));
        auto sum =
            hn::Sub(geometry, hn::Add(hn::Set(f32, probe.discount), hn::LoadU(f32, &batch.discount[lane])));
        for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
            sum = has_finger(probe.mask, finger) ? hn::Add(sum, evidence_of(finger)) : sum;
        }
        hn::StoreU(hn::Max(sum, hn::Sub(hn::Add(geometry, geometry), hn::Set(f32, geometry_alone_cost))), f32,
                   evidence + lane);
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
