#pragma once

#include "proto/record/hand_record.h"
#include "tests/support/property.h"

namespace handspan::proto {

inline std::vector<Point> walk(const std::vector<int>& directions, ChainCode code = ChainCode::eight_way,
                               Point start = {}) {
    std::vector<Point> points = {start};
    for (const int direction : directions) {
        const Point step = step_of(direction, code);
        points.push_back({int16_t(points.back().x + step.x), int16_t(points.back().y + step.y)});
    }
    return points;
}

inline std::vector<Point> rectangle(int width, int height) {
    std::vector<int> directions;
    for (const auto& [direction, count] : {std::pair{4, width}, {6, height}, {0, width}, {2, height}}) {
        directions.insert(directions.end(), count, direction);
    }
    return walk(directions);
}

inline View figure_1a() {
    return {.silhouette = walk({4, 4, 4, 7, 7, 0, 2, 2})};
}

}  // namespace handspan::proto
