#pragma once

// The imaging kernels use at most 256 bits, so wider and rarer instruction sets would only lengthen the
// build. Include this before any of Highway's headers.
#define HWY_DISABLED_TARGETS \
    (HWY_AVX3 | HWY_AVX3_DL | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
