#include <hwy/targets.h>
#include <sys/mman.h>

#include <random>

#include "tests/proto/shapes.h"

namespace handspan::proto {
namespace {

/// Memory between two pages that fault on any access.
class Fenced {
public:
    Fenced()
        : base_(
              static_cast<uint8_t*>(mmap(nullptr, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {
        mprotect(base_ + page, page, PROT_READ | PROT_WRITE);
    }
    Fenced(const Fenced&) = delete;
    ~Fenced() { munmap(base_, 3 * page); }

    /// `count` items that start `gap` bytes after the first fence, or end `gap` bytes before the second.
    template <class Item>
    std::span<Item> place(size_t count, bool at_end, size_t gap) {
        uint8_t* first = at_end ? base_ + 2 * page - gap - count * sizeof(Item) : base_ + page + gap;
        return {reinterpret_cast<Item*>(first), count};
    }

private:
    static constexpr size_t page = 65536;
    uint8_t* base_;
};

std::vector<Point> random_walk(size_t steps, ChainCode code) {
    std::mt19937 random(steps);
    std::vector<int> directions(steps);
    for (int& direction : directions) {
        direction = int(random() % direction_count(code));
    }
    return walk(directions, code, {int16_t(random() % 20000), int16_t(-int(random() % 20000))});
}

class EveryTarget : public testing::TestWithParam<std::tuple<int64_t, ChainCode>> {
protected:
    void SetUp() override { hwy::SetSupportedTargetsForTest(std::get<0>(GetParam())); }
    void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
    static ChainCode code() { return std::get<1>(GetParam()); }

    static void expect_refused(const std::vector<Point>& points) {
        Bytes packed(packed_size(points.size(), code()));
        EXPECT_FALSE(encode_chain_scalar(points, code(), packed));
        EXPECT_FALSE(encode_chain(points, code(), packed));
    }
};

INSTANTIATE_TEST_SUITE_P(Encoder, EveryTarget,
                         testing::Combine(testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                                          testing::Values(ChainCode::eight_way, ChainCode::four_way)),
                         [](const auto& test) {
                             return hwy::TargetName(std::get<0>(test.param)) + std::string("_") +
                                    std::to_string(direction_count(std::get<1>(test.param)));
                         });

TEST_P(EveryTarget, IsTheOneThatRuns) {
    EXPECT_EQ(simd_target(), hwy::TargetName(std::get<0>(GetParam())));
}

TEST_P(EveryTarget, EqualsTheReferenceAtEveryLengthAndAlignmentInsideItsBuffers) {
    Fenced input;
    Fenced output;
    for (size_t steps = 0; steps <= 4000; steps += steps < 280 ? 1 : 465) {
        const auto points = random_walk(steps, code());
        Bytes expected(packed_size(points.size(), code()));
        ASSERT_TRUE(encode_chain_scalar(points, code(), expected));
        for (size_t placement = 0; placement < 64; ++placement) {
            const bool at_end = placement % 2 == 1;
            const auto in = input.place<Point>(points.size(), at_end, placement / 2 * 2);
            const auto out = output.place<uint8_t>(expected.size(), at_end, placement / 2);
            std::ranges::copy(points, in.begin());
            std::ranges::fill(out, 0xAA);
            ASSERT_TRUE(encode_chain(in, code(), out));
            ASSERT_EQ(Bytes(out.begin(), out.end()), expected) << steps << " steps, placement " << placement;
        }
    }
}

TEST_P(EveryTarget, RefusesAnIllegalStepAnywhere) {
    std::vector<Point> illegal = {{0, 0}, {2, 0}, {0, 2},   {-2, 1},   {1, -2},
                                  {2, 2}, {3, 0}, {256, 1}, {1, -256}, {0, 1025}};
    if (code() == ChainCode::four_way) {
        illegal.insert(illegal.end(), {{1, 1}, {-1, 1}, {-1, -1}, {1, -1}});
    }
    for (size_t at = 1; at <= 141; ++at) {
        for (const Point step : illegal) {
            auto points = random_walk(141, code());
            const int shift_x = points[at - 1].x + step.x - points[at].x;
            const int shift_y = points[at - 1].y + step.y - points[at].y;
            for (Point& point : std::span(points).subspan(at)) {
                point = {int16_t(point.x + shift_x), int16_t(point.y + shift_y)};
            }
            expect_refused(points);
        }
    }
}

TEST_P(EveryTarget, RefusesAStepThatWrapsAround) {
    expect_refused(walk(std::vector(200, 0), code(), {32750, 0}));
}

TEST_P(EveryTarget, RefusesABufferThatIsTooSmall) {
    const auto points = random_walk(200, code());
    Bytes packed(packed_size(points.size(), code()) - 1);
    EXPECT_FALSE(encode_chain(points, code(), packed));
}

TEST(ChainCode, PacksFigure1aWithTheFirstCodeInTheHighBits) {
    Bytes packed(3);
    ASSERT_TRUE(encode_chain(figure_1a().silhouette, ChainCode::eight_way, packed));
    EXPECT_EQ(packed, (Bytes{0x92, 0x7E, 0x12}));
}

TEST(ChainCode, FourWayDirectionsAreRightUpLeftDown) {
    Bytes packed(1);
    ASSERT_TRUE(encode_chain(rectangle(1, 1), ChainCode::four_way, packed));
    EXPECT_EQ(packed[0], 0b10'11'00'01);
}

TEST(ChainCode, DecodingStopsAtTheStartAndNotAtTheEndOfThePadding) {
    EXPECT_EQ(decode_chain(Bytes{0b100'110'00, 0b0'010'0000}, ChainCode::eight_way), rectangle(1, 1));
}

}  // namespace
}  // namespace handspan::proto
