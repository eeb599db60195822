#pragma once

#include "matching/score.h"

namespace handspan::daemon {

/// Gathers placements of one hand until enough of them agree with each other. An odd one is simply
/// outnumbered, whenever it came.
class Placements {
public:
    /// Beyond the number needed.
    static constexpr std::size_t spare_tries = 3;

    Placements(std::size_t needed, double least_score) : needed_(needed), least_score_(least_score) {}

    void add(matching::Sample sample);

    /// The most that agree.
    [[nodiscard]] std::vector<matching::Sample> samples() const;
    [[nodiscard]] std::size_t agreeing() const { return best_.size(); }
    [[nodiscard]] std::size_t odd() const { return samples_.size() - best_.size(); }
    [[nodiscard]] bool complete() const { return best_.size() >= needed_; }
    [[nodiscard]] bool hopeless() const { return odd() > spare_tries; }

private:
    using Choice = std::vector<std::size_t>;

    std::size_t needed_;
    double least_score_;
    std::vector<matching::Sample> samples_;
    /// Every set whose members all agree. A dozen placements keep it small.
    std::vector<Choice> choices_ = std::vector<Choice>(1);
    Choice best_;
};

}  // namespace handspan::daemon
