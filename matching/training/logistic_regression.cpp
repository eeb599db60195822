#include "matching/training/logistic_regression.h"

namespace handspan::matching {
namespace {

/// Newton's method. Each weight pays its square times its entry in `penalties`.
cv::Mat1d most_likely_weights(const cv::Mat1d& rows, const cv::Mat1d& outcomes, const cv::Mat1d& penalties) {
    constexpr int rounds = 25;
    cv::Mat1d weights(rows.cols, 1, 0.0);
    for (int round = 0; round < rounds; ++round) {
        cv::Mat1d odds_against;
        cv::exp(-rows * weights, odds_against);
        const cv::Mat1d expected(1 / (1 + odds_against));
        const cv::Mat1d variances(cv::repeat(expected.mul(1 - expected), 1, rows.cols));
        const cv::Mat1d curvature(rows.t() * rows.mul(variances) + cv::Mat::diag(penalties));
        weights +=
            curvature.inv(cv::DECOMP_CHOLESKY) * (rows.t() * (outcomes - expected) - penalties.mul(weights));
    }
    return weights;
}

}  // namespace

cv::Mat1d logistic_regression(const cv::Mat1d& measures, const cv::Mat1d& outcomes, bool only_lowers) {
    // A light penalty keeps the weights finite where the classes do not overlap.
    constexpr double ridge = 0.3;
    cv::Mat1d rows;
    cv::hconcat(cv::Mat1d(measures.rows, 1, 1.0), measures, rows);
    const cv::Mat1d penalties(rows.cols, 1, ridge);
    for (;;) {
        cv::Mat1d weights = most_likely_weights(rows, outcomes, penalties);
        double highest = 0;
        cv::Point at;
        cv::minMaxLoc(weights.rowRange(1, weights.rows), nullptr, &highest, nullptr, &at);
        if (!only_lowers || highest <= 0) {
            return weights;
        }
        // A column of zeros gets a weight of 0.
        rows.col(at.y + 1).setTo(0);
    }
}

}  // namespace handspan::matching
