// Run through scripts/bench, which turns these times into ratios.
#include <benchmark/benchmark.h>

#include "imaging/results/views.h"
#include "proto/record/record_file.h"
#include "tests/bench/plain_recipe.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using proto::ChainCode;

cv::Mat grey_frame() {
    return in_grey(simulated_frame(1));
}

proto::View view_in(const cv::Mat& frame, ChainCode code) {
    const auto placement = std::get<imaging::Placement>(imaging::analyse(frame));
    return imaging::view_of(placement, {.ppcm = drivers::SimulatedOptics().ppcm}, code);
}

void encoder(benchmark::State& state, decltype(proto::encode_chain) encode, ChainCode code) {
    constexpr std::size_t steps = 4000;
    const std::vector<proto::Point> hand = view_in(grey_frame(), code).silhouette;
    std::vector<proto::Point> points(steps + 1);
    for (std::size_t i = 0; i < points.size(); ++i) {
        points[i] = hand[i % (hand.size() - 1)];
    }
    proto::Bytes packed(proto::packed_size(points.size(), code));
    while (state.KeepRunning()) {
        if (!encode(points, code, packed)) {
            throw std::logic_error("the encoder refused a legal outline");
        }
        benchmark::ClobberMemory();
    }
}
BENCHMARK_CAPTURE(encoder, simd_8, proto::encode_chain, ChainCode::eight_way);
BENCHMARK_CAPTURE(encoder, scalar_8, proto::encode_chain_scalar, ChainCode::eight_way);
BENCHMARK_CAPTURE(encoder, simd_4, proto::encode_chain, ChainCode::four_way);
BENCHMARK_CAPTURE(encoder, scalar_4, proto::encode_chain_scalar, ChainCode::four_way);

/// A hard shadow across the hand leaves the first threshold in doubt, so a close-up is needed.
cv::Mat shaded_frame() {
    cv::Mat frame = grey_frame();
    frame(cv::Rect(0, 0, frame.cols, frame.rows * 2 / 5)) *= 0.55;
    return frame;
}

void frame(benchmark::State& state, cv::Mat (*make_frame)()) {
    const cv::Mat image = make_frame();
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(
            proto::write_record_file({{view_in(image, ChainCode::eight_way)}}, proto::Wrapper::tlv));
    }
}
BENCHMARK_CAPTURE(frame, clear, grey_frame);
BENCHMARK_CAPTURE(frame, shaded, shaded_frame);

void plain_opencv(benchmark::State& state) {
    const cv::Mat image = grey_frame();
    PlainRecipe recipe(image.size());
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(recipe.chain_code(image));
    }
}
BENCHMARK(plain_opencv);

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) {
    cv::setNumThreads(0);
    benchmark::Initialize(&argc, argv);
    benchmark::AddCustomContext("simd", handspan::proto::simd_target());
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
}
