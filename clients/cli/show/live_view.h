#pragma once

#include <opencv2/core/types.hpp>

#include "proto/varlink/json.h"

namespace handspan::cli {

/// Shows a call's progress. A terminal gets the outline or picture and the advice, drawn over and over in one
/// place; otherwise each new advice is a line on standard error.
class LiveView {
public:
    explicit LiveView(bool for_person);

    void show(const json::object& reply);
    [[nodiscard]] bool draws() const { return space_.has_value(); }

private:
    bool for_person_;
    std::optional<cv::Size> space_;
    std::size_t lines_drawn_ = 0;
    std::string advice_;
    std::string step_;
};

}  // namespace handspan::cli
