#include "proto/chain/trace.h"

#include <set>

#include "proto/record/presentation.h"
#include "tests/proto/shapes.h"

namespace handspan::proto {
namespace {

constexpr int side = 40;

/// Bars that branch from one another, many of them one pixel thin: spurs, necks, notches and holes.
Shape random_shape() {
    const auto thickness = rc::gen::element(0, 0, 0, 1, 5);
    std::vector<std::pair<int, int>> pixels = {{side / 2, side / 2}};
    for (int bars = *rc::gen::inRange(0, 30); bars > 0; --bars) {
        auto [x, y] = *rc::gen::elementOf(pixels);
        const Point step = step_of(*rc::gen::resize(100, rc::gen::inRange(0, 8)), ChainCode::eight_way);
        const int extra = *thickness;
        for (int length = *rc::gen::inRange(1, 20); length > 0; --length, x += step.x, y += step.y) {
            for (int i = 0; i < (extra + 1) * (extra + 1); ++i) {
                pixels.emplace_back(std::clamp(x + i % (extra + 1), 1, side - 1),
                                    std::clamp(y + i / (extra + 1), 1, side - 1));
            }
        }
    }
    std::vector<Point> marks;
    for (const auto& [x, y] : std::set(pixels.begin(), pixels.end())) {
        marks.insert(marks.end(), {point_at(x, y + 1), point_at(x, y)});
    }
    return {side, marks};
}

int pixel_count(const Shape& shape) {
    int count = 0;
    for (int i = 0; i < side * side; ++i) {
        count += int(shape.at(i % side, i / side));
    }
    return count;
}

TEST(Trace, AnyShapeGivesAConformingBodyCentricSilhouetteThatRoundTrips) {
    expect_property([] {
        const auto code = *rc::gen::element(ChainCode::eight_way, ChainCode::four_way);
        Shape shape = random_shape();
        auto silhouette = trace_silhouette(shape, code);
        RC_ASSERT(check_presentation(silhouette).empty());
        const Point start = silhouette.front();
        for (Point& point : silhouette) {
            RC_ASSERT(shape.at(point.x, point.y));
            int solid = 0;
            for (int i = 0; i < 9; ++i) {
                solid += int(shape.at(point.x + i % 3 - 1, point.y + i / 3 - 1));
            }
            RC_ASSERT(solid < 9);
            point = {int16_t(point.x - start.x), int16_t(point.y - start.y)};
        }
        const HandRecord record = {{{.chain_code = code, .silhouette = silhouette}}};
        Violations violations;
        RC_ASSERT(read_hand_record(write_hand_record(record), violations) == record);
        RC_ASSERT(violations.empty());
    });
}

TEST(Trace, ReachesEveryExtremeOfAShapeAndAddsAtMostThreePixels) {
    expect_property([] {
        Shape shape = random_shape();
        const int before = pixel_count(shape);
        const auto silhouette = trace_silhouette(shape, ChainCode::eight_way);
        RC_ASSERT(pixel_count(shape) - before <= 3);
        const auto [left, right] = std::ranges::minmax(silhouette, {}, &Point::x);
        const auto [bottom, top] = std::ranges::minmax(silhouette, {}, &Point::y);
        const std::array box = {left.x, right.x, bottom.y, top.y};
        for (int i = 0; i < side * side; ++i) {
            const bool inside =
                i % side >= box[0] && i % side <= box[1] && i / side >= box[2] && i / side <= box[3];
            RC_ASSERT(inside || !shape.at(i % side, i / side));
        }
    });
}

TEST(Trace, GivesTheCodeOfFigure1aAndLeavesOutASpeck) {
    Shape shape(9, {});
    EXPECT_THAT(trace_silhouette(shape, ChainCode::eight_way), testing::IsEmpty());
    shape.add(7, 0);
    for (const auto& [row, first] : {std::pair{3, 1}, {2, 2}, {1, 3}}) {
        for (int x = first; x <= 4; ++x) {
            shape.add(x, row);
        }
    }
    EXPECT_EQ(trace_silhouette(shape, ChainCode::eight_way),
              walk({4, 4, 4, 7, 7, 0, 2, 2}, ChainCode::eight_way, {4, 3}));
}

}  // namespace
}  // namespace handspan::proto
