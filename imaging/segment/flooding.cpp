#include "imaging/segment/flooding.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <opencv2/imgproc.hpp>

#include "imaging/frame/frame_memory.h"
#include "imaging/segment/morphology.h"

namespace handspan::imaging {
namespace {

// These marks have neither label's bit, so that the labels around a cell can be combined with "or".
constexpr std::uint8_t queued = 4;
constexpr std::uint8_t contested = 8;
constexpr std::uint8_t label_bits = hand_label | background_label;

/// Returns cells by their level, and those of one level in the order of their arrival.
class LevelQueue {
public:
    explicit LevelQueue(cv::Size cells) : links_(levels + cells.area()), next_(links_.data() + levels) {
        for (int level = 0; level < levels; ++level) {
            last_[level] = head_of(level);
        }
    }

    /// A branch on `is_wanted` would be mispredicted half of the time.
    void push_if(bool is_wanted, int cell, int level) {
        const int last = last_[level];
        next_[last] = cell;
        last_[level] = last + (cell - last) * static_cast<int>(is_wanted);
        lowest_ = std::min(lowest_, level + levels * static_cast<int>(!is_wanted));
    }

    /// Returns 0 once the queue is empty.
    int pop() {
        while (last_[lowest_] == head_of(lowest_)) {
            if (++lowest_ == levels) {
                return 0;
            }
        }
        const int head = head_of(lowest_);
        const int cell = next_[head];
        next_[head] = next_[cell];
        last_[lowest_] += (head - cell) * static_cast<int>(cell == last_[lowest_]);
        return cell;
    }

private:
    static constexpr int levels = 256;

    /// Each level is a linked list, whose head lies before the first cell's link.
    static int head_of(int level) { return level - levels; }

    FrameVector<int> links_;
    int* next_;
    std::array<int, levels> last_{};
    int lowest_ = 0;
};

/// For each cell, the step to the cell that lies `offset` further on in memory.
cv::Mat1b steps_in(std::span<const cv::Mat1b> padded_planes, int offset) {
    const auto count = static_cast<int>(padded_planes[0].total());
    const auto step_in = [&](const cv::Mat1b& plane) {
        const cv::Mat cells = plane.reshape(1, 1);
        cv::Mat step;
        cv::absdiff(cells.colRange(0, count - offset), cells.colRange(offset, count), step);
        return step;
    };
    cv::Mat steps = step_in(padded_planes[0]);
    if (padded_planes.size() > 1) {
        cv::Mat chroma = step_in(padded_planes[1]);
        cv::max(chroma, step_in(padded_planes[2]), chroma);
        cv::add(chroma, chroma, chroma);
        cv::max(steps, chroma, steps);
    }
    return steps;
}

}  // namespace

cv::Mat1b flooded(std::span<const cv::Mat1b> planes, const cv::Mat1b& seeds) {
    FrameVector<cv::Mat1b> padded_planes(planes.size());
    std::ranges::transform(planes, padded_planes.begin(),
                           [](const cv::Mat1b& plane) { return with_margin<std::uint8_t>(plane, 1, 0); });
    cv::Mat1b padded = with_margin(seeds, 1, queued);
    const int row = padded.cols;
    const cv::Mat1b to_right = steps_in(padded_planes, 1);
    const cv::Mat1b to_below = steps_in(padded_planes, row);
    // Calls `visit` with each of a cell's four neighbours and the step to it.
    const auto for_neighbours = [row, right = to_right.data, below = to_below.data](int cell, auto visit) {
        visit(cell - 1, right[cell - 1]);
        visit(cell + 1, right[cell]);
        visit(cell - row, below[cell - row]);
        visit(cell + row, below[cell]);
    };
    std::uint8_t* const labels = padded.data;
    const auto labels_around = [=](int cell) {
        return (labels[cell - 1] | labels[cell + 1] | labels[cell - row] | labels[cell + row]) & label_bits;
    };

    LevelQueue queue(padded.size());
    const std::uint8_t* const end = labels + padded.total();
    for (const void* run = labels;
         (run = std::memchr(run, unlabelled, end - static_cast<const std::uint8_t*>(run))) != nullptr;) {
        auto cell = static_cast<int>(static_cast<const std::uint8_t*>(run) - labels);
        for (; labels[cell] == unlabelled; ++cell) {
            if (labels_around(cell) != 0) {
                int least = 255;
                for_neighbours(cell, [&](int other, int step) {
                    least = std::min(least, (labels[other] & label_bits) != 0 ? step : 255);
                });
                queue.push_if(true, cell, least);
                labels[cell] = queued;
            }
        }
        run = labels + cell;
    }
    while (const int cell = queue.pop()) {
        const int label = labels_around(cell);
        if (label == watershed_label) {
            labels[cell] = contested;
            continue;
        }
        labels[cell] = static_cast<std::uint8_t>(label);
        for_neighbours(cell, [&](int other, int step) {
            const bool is_new = labels[other] == unlabelled;
            labels[other] |= static_cast<std::uint8_t>(queued * static_cast<int>(is_new));
            queue.push_if(is_new, other, step);
        });
    }
    cv::threshold(padded, padded, watershed_label, 0, cv::THRESH_TRUNC);
    return padded(cv::Rect({1, 1}, seeds.size()));
}

}  // namespace handspan::imaging
