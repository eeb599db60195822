#include "cli/show/live_view.h"

#include <unistd.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <iostream>

#include "cli/show/terminal.h"
#include "cli/show/text.h"
#include "proto/text.h"

namespace handspan::cli {
namespace {

std::string advice_in(const json::object& reply) {
    std::string advice;
    if (reply.contains("placements_done")) {
        advice += '[';
        advice += plain(reply.at("placements_done")) + " of " + plain(reply.at("placements_needed"));
        advice += reply.at("placements_odd") == 0
                      ? "] "
                      : ", and " + plain(reply.at("placements_odd")) + " that did not agree] ";
    }
    return advice + proto::printable(proto::text_at(reply, "advice"));
}

std::string picture_of(const json::object& reply, cv::Size space) {
    if (!reply.contains("outline")) {
        return {};
    }
    imaging::Outline outline;
    for (const json::value& point : reply.at("outline").as_array()) {
        outline.emplace_back(point.at(0).to_number<float>(), point.at(1).to_number<float>());
    }
    const json::value& frame = reply.at("frame");
    return draw_in_frame(outline, {frame.at("width").to_number<int>(), frame.at("height").to_number<int>()},
                         space);
}

}  // namespace

LiveView::LiveView(bool for_person)
    : for_person_(for_person), space_(for_person ? terminal_size(STDOUT_FILENO) : std::nullopt) {}

void LiveView::show(const json::object& reply) {
    const std::string advice = advice_in(reply);
    if (space_) {
        // The cursor cannot go back above the screen, nor count a line that wrapped.
        std::string text = picture_of(reply, {space_->width, std::min(space_->height - 4, 28)});
        text += advice.empty() ? "" : advice.substr(0, space_->width - 1) + "\n";
        const std::string back = lines_drawn_ > 0 ? "\x1b[" + std::to_string(lines_drawn_) + "A" : "";
        lines_drawn_ = std::ranges::count(text, '\n');
        std::cout << back << boost::replace_all_copy(text, "\n", "\x1b[K\n") << "\x1b[J" << std::flush;
    } else if (for_person_ && !advice.empty() && advice != advice_) {
        std::cerr << advice << '\n';
    }
    advice_ = advice;
}

}  // namespace handspan::cli
