// Run through scripts/bench, which turns these times into ratios.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <iostream>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "drivers/live/frame_decoder.h"
#include "imaging/outline/silhouette.h"
#include "matching/gallery.h"
#include "matching/model_file.h"
#include "tests/bench/plain_recipe.h"
#include "tests/support/calibrated.h"
#include "tests/support/heap.h"
#include "tests/support/pictures.h"
#include "tests/support/records.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::tests {
namespace {

using proto::ChainCode;

/// Times `work` as the daemon runs it, and reports the most memory that one run holds.
void add(const char* name, auto work) {
    benchmark::RegisterBenchmark(name, [work = std::move(work)](benchmark::State& state) mutable {
        std::ptrdiff_t peak_bytes = 0;
        const imaging::FrameMemory memory;
        {
            const HeapWatch heap;
            work();
            peak_bytes = heap.peak_bytes;
        }
        while (state.KeepRunning()) {
            work();
            benchmark::ClobberMemory();
        }
        state.counters["bytes"] = static_cast<double>(peak_bytes);
    });
}

Bytes record_of(const cv::Mat& frame, const imaging::CalibratedReader* reader = nullptr) {
    const auto placement = std::get<imaging::Placement>(imaging::analyse(frame, {.reader = reader}));
    return write_record_file({views_of(placement, {}, ChainCode::eight_way)}, proto::Wrapper::tlv);
}

void add_frame(const char* name, const cv::Mat& frame, const imaging::CalibratedReader* reader = nullptr) {
    add(name, [=] { benchmark::DoNotOptimize(record_of(frame, reader)); });
}

void add_recipe(const char* name, PlainRecipe recipe, const cv::Mat& frame) {
    add(name, [frame, recipe = std::move(recipe)]() mutable {
        benchmark::DoNotOptimize(recipe.chain_code(frame));
    });
}

void add_empty_frame(const char* name, const cv::Mat& frame,
                     const imaging::CalibratedReader* reader = nullptr) {
    add(name, [=] {
        if (!shows_no_hand(imaging::analyse(frame, {.reader = reader}))) {
            throw std::logic_error("the empty platen shows a hand");
        }
    });
}

void add_encoders(const imaging::Placement& placement, ChainCode code, const std::string& suffix) {
    constexpr std::size_t steps = 4000;
    const std::vector<proto::Point> hand = view_of(placement, {}, code).silhouette;
    std::vector<proto::Point> points(steps + 1);
    for (std::size_t i = 0; i < points.size(); ++i) {
        points[i] = hand[i % (hand.size() - 1)];
    }
    for (const auto& [name, encode] : {std::pair("encoder/simd_", &proto::encode_chain),
                                       {"encoder/scalar_", &proto::encode_chain_scalar}}) {
        add((name + suffix).c_str(),
            [points, code, encode, packed = Bytes(packed_size(points.size(), code))]() mutable {
                if (!encode(points, code, packed)) {
                    throw std::logic_error("the encoder refused a legal outline");
                }
            });
    }
    add(("encoder/copy_" + suffix).c_str(), [points, copy = points]() mutable { copy = points; });
}

void add_decoded(const std::string& format, drivers::live::PixelLayout layout, const cv::Mat& picture,
                 const imaging::CalibratedReader* reader) {
    for (const bool colour : {false, true}) {
        add((format + (colour ? "/colour" : "/brightness")).c_str(),
            [=, raw = drivers::live::RawFrame{{layout, picture.size()}, frame_of(picture, format)},
             decoder = std::make_shared<drivers::live::FrameDecoder>()]() mutable {
                benchmark::DoNotOptimize(record_of(decoder->decode(raw, colour), reader));
            });
    }
}

void add_outline(const char* name, const imaging::Placement& placement, float scale) {
    add(name, [=] {
        proto::HandRecord record = {{proto::View()}};
        record.views[0].silhouette =
            imaging::trace(placement.normalised.outline, scale, ChainCode::eight_way).points;
        benchmark::DoNotOptimize(write_record_file(record, proto::Wrapper::tlv));
    });
}

/// Blends three hands into a new one. The weights add up to 1 and so do their squares, so the blends have the
/// same mean and variance as the hands.
matching::HandTemplate blend_of(const std::vector<matching::HandTemplate>& hands, std::mt19937& random) {
    const auto pick = [&] { return row_of(hands[random() % hands.size()]); };
    std::array rows = {pick(), pick(), pick()};
    for (std::size_t i = 0; i < rows[0].size(); ++i) {
        rows[0][i] =
            static_cast<matching::HandTemplate::Feature>((2 * rows[0][i] + 2 * rows[1][i] - rows[2][i]) / 3);
    }
    return matching::template_from(rows[0]);
}

/// The galleries hold blends, because simulating 100,000 hands takes minutes, and exact copies would let a
/// search skip too much. One run is ten searches for impostors.
void add_searches() {
    std::vector<matching::HandTemplate> hands(1000);
    std::vector<matching::Sample> impostors(10);
    std::uint32_t seed = 0;
    const auto next_hand = [&] { return matching::templates_in(simulated_record(seed++)).at(0); };
    std::ranges::generate(hands, next_hand);
    std::ranges::generate(impostors, [&] { return matching::Sample{next_hand()}; });
    for (const int subjects : {10'000, 100'000}) {
        std::mt19937 random(seed);
        const HeapWatch heap;
        const auto gallery = std::make_shared<matching::Gallery>(matching::built_in_model());
        for (int i = 0; i < subjects; ++i) {
            gallery->add(std::to_string(i), {blend_of(hands, random)});
        }
        benchmark::RegisterBenchmark(("search/" + std::to_string(subjects)).c_str(),
                                     [gallery, impostors, bytes = heap.bytes](benchmark::State& state) {
                                         while (state.KeepRunning()) {
                                             for (const matching::Sample& impostor : impostors) {
                                                 benchmark::DoNotOptimize(gallery->search(impostor));
                                             }
                                         }
                                         state.counters["bytes"] = static_cast<double>(bytes);
                                     });
    }
}

void run_benchmarks() {
    Calibrated plain({});
    const cv::Mat colour = plain.camera.with_noise(plain.camera.picture({1, 1}));
    const cv::Mat grey = in_grey(colour);
    add_recipe("plain_opencv/calibrated", PlainRecipe::with_lens_correction(grey.size()), grey);
    add_recipe("plain_opencv/uncalibrated", PlainRecipe(), grey);
    add_frame("frame/calibrated", grey, &plain.reader);
    add_frame("frame/uncalibrated", grey);
    // A hard shadow across the hand makes the first threshold ambiguous, so the watershed runs.
    const cv::Mat shaded = grey.clone();
    shaded.rowRange(0, grey.rows * 2 / 5) *= 0.55;
    add_recipe("plain_opencv/shaded", PlainRecipe(), shaded);
    add_frame("frame/shaded", shaded);

    Calibrated fitted({.platen = {.dirt_specks = 10, .pegs = true, .mirror = true}},
                      {.mirror = imaging::FrameEdge::top});
    drivers::DrawnHand pegged(1, 1);
    pegged.rest_against_pegs();
    add_frame("frame/pegs_and_mirror", in_grey(fitted.camera.with_noise(fitted.camera.picture(pegged))),
              &fitted.reader);

    const cv::Mat empty = in_grey(plain.camera.with_noise(plain.camera.empty_picture()));
    add("copy", [&, copy = cv::Mat()]() mutable { empty.copyTo(copy); });
    add_empty_frame("empty/calibrated", in_grey(fitted.camera.with_noise(fitted.camera.empty_picture())),
                    &fitted.reader);
    add_empty_frame("empty/uncalibrated", empty);

    add_decoded("YUYV", drivers::live::PixelLayout::yuyv, colour, &plain.reader);
    add_decoded("MJPG", drivers::live::PixelLayout::mjpeg, colour, &plain.reader);

    const auto placement = std::get<imaging::Placement>(imaging::analyse(grey));
    add_encoders(placement, ChainCode::eight_way, "8");
    add_encoders(placement, ChainCode::four_way, "4");

    drivers::SimulatedReader large({.frame = {4048, 3036}, .ppcm = plain.optics.ppcm * 4048 / 1280});
    add_frame("frame/ten_times", in_grey(large.with_noise(large.picture({1, 1}))));
    add_outline("outline/usual", placement, 1);
    add_outline("outline/ten_times", placement, 10);
    add_searches();
    benchmark::RunSpecifiedBenchmarks();
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    cv::setNumThreads(0);
    benchmark::Initialize(&argc, argv);
    benchmark::AddCustomContext("simd", handspan::proto::simd_target());
    handspan::tests::run_benchmarks();
    benchmark::Shutdown();
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
