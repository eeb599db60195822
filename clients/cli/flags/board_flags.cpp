#include "clients/cli/flags/board_flags.h"

#include <string>

#include "config/flags.h"

namespace handspan::cli {

void add_board_flags(CLI::App& app, imaging::Board& board) {
    using imaging::Board;
    app.add_option_function<std::string>(
           "--board",
           [&](const std::string& text) {
               board.corners = imaging::corners_named(text).value_or(board.corners);
           },
           "The board's inner corners, where four squares meet (default: 9x6)")
        ->type_name("WxH")
        ->check([](const std::string& text) {
            return imaging::corners_named(text) ? "" : "give two numbers from 3 to 40, such as 9x6";
        });
    app.add_option("--square-mm", board.square_mm, "The side of a square (default: 12)")
        ->check(config::number_between(Board::min_square_mm, Board::max_square_mm));
}

}  // namespace handspan::cli
