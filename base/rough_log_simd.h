// Highway includes this file once for each instruction set, and toggles HWY_TARGET_TOGGLE in between.
#if defined(HANDSPAN_ROUGH_LOG_SIMD_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HANDSPAN_ROUGH_LOG_SIMD_H
#undef HANDSPAN_ROUGH_LOG_SIMD_H
#else
#define HANDSPAN_ROUGH_LOG_SIMD_H
#endif

#include <hwy/highway.h>

#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace handspan::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The natural logarithm of numbers from 1 on, within 0.0001. It needs no division, and so takes a
/// third of the time of Highway's.
template <class Tag>
HWY_INLINE hn::Vec<Tag> rough_log(Tag f32, hn::Vec<Tag> number) {
    const hn::RebindToSigned<Tag> i32;
    const auto bits = hn::BitCast(i32, number);
    const auto exponent = hn::ConvertTo(f32, hn::Sub(hn::ShiftRight<23>(bits), hn::Set(i32, 127)));
    const auto fraction = hn::ConvertTo(f32, hn::And(bits, hn::Set(i32, 0x7FFFFF)));
    const auto x = hn::Mul(fraction, hn::Set(f32, 0x1p-23F));
    // A least-squares fit to ln(1 + x).
    auto sum = hn::Set(f32, -0.0554604F);
    for (const float term : {0.21867F, -0.466447F, 0.996264F, 6.93028e-05F}) {
        sum = hn::MulAdd(sum, x, hn::Set(f32, term));
    }
    return hn::MulAdd(exponent, hn::Set(f32, std::numbers::ln2_v<float>), sum);
}

}  // namespace handspan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
