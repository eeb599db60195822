#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "matching/gallery.h"
#include "matching/model_file.h"
#include "matching/score.h"
#include "proto/record/rewrap.h"
#include "proto/record/skin_pattern.h"
#include "tests/fuzz/target.h"
#include "tests/support/records.h"

namespace handspan::fuzz {
namespace {

using proto::Wrapper;

void check_import(ByteSpan file) try {
    const matching::Templates hands = matching::templates_in(file);
    require(hands.size() == 1 || hands.size() == 2, "a usable record shows one hand or two");
    const double score = matching::compare(hands, hands, *matching::built_in_model()).score;
    require(score >= 0 && score <= matching::max_score, "a score is within its range");
    matching::Gallery gallery(matching::built_in_model());
    gallery.add("subject", hands);
    require(gallery.search({hands[0]}).subject == "subject", "an imported hand is found again");
} catch (const matching::UnusableRecord&) {
    return;
}

void check_export(const Bytes& file, Wrapper wrapper) try {
    const auto again = proto::read_record_file(proto::rewrapped(file, wrapper));
    require(again && again->violations.empty() && again->wrapper == wrapper, "a rewrapped record conforms");
} catch (const std::invalid_argument&) {
    return;
}

/// Drops the steps that 6.4 forbids, and walks back to the start from below.
std::vector<proto::Point> closed(const std::vector<proto::Point>& silhouette) {
    std::vector<proto::Point> points = {{}};
    const auto moved = [&](int x, int y) {
        return proto::Point{static_cast<std::int16_t>(points.back().x + x),
                            static_cast<std::int16_t>(points.back().y + y)};
    };
    for (std::size_t i = 1; i < silhouette.size(); ++i) {
        const proto::Point next =
            moved(silhouette[i].x - silhouette[i - 1].x, silhouette[i].y - silhouette[i - 1].y);
        if (next.x < 0 || (next.x == 0 && next.y < 0)) {
            points.push_back(next);
        }
    }
    while (points.back() != proto::Point()) {
        const auto [x, y] = points.back();
        points.push_back(x == 0 ? moved(0, 1) : moved(y < 0 ? 1 : 0, y < 0 ? 0 : -1));
    }
    return points;
}

/// Outlines are repaired, because hardly any mutation leaves one closed and only conforming records reach the
/// matcher.
Bytes mended(proto::HandRecord record) try {
    for (proto::View& view : record.views) {
        view.silhouette = closed(view.silhouette);
    }
    return proto::write_hand_record(record);
} catch (const std::invalid_argument&) {
    return {};
}

void check_record(ByteSpan input) {
    check_import(input);
    const std::optional<proto::RecordFile> file = proto::read_record_file(input);
    if (!file) {
        return;
    }
    for (const proto::Violation& violation : file->violations) {
        require(violation.offset <= input.size(), "a violation lies in the file");
    }
    for (const proto::RecordFile::Block& block : file->blocks) {
        if (block.hand && file->violations.empty()) {
            require(proto::write_hand_record(*block.hand) == block.data,
                    "a conforming record is written back byte for byte");
        } else if (block.hand) {
            check_import(mended(*block.hand));
        }
    }
    if (file->violations.empty()) {
        check_export({input.begin(), input.end()},
                     file->wrapper == Wrapper::none ? Wrapper::tlv : Wrapper::none);
    }
}

proto::View box_view(std::int16_t width, std::int16_t height, proto::ViewSide side) {
    std::vector<proto::Point> top_and_left;
    for (int step = 0; step <= width + height; ++step) {
        top_and_left.push_back({static_cast<std::int16_t>(-std::min<int>(step, width)),
                                static_cast<std::int16_t>(std::min(width - step, 0))});
    }
    return {.side = side, .resolution_ppcm = 10, .silhouette = closed(top_and_left)};
}

std::vector<Bytes> record_seeds() {
    // A coarse grid keeps the seeds short.
    const proto::View hand = tests::view_of(tests::outline_of({1, 1}), 10);
    proto::View other = tests::view_of(tests::outline_of({2, 1}), 8, proto::ChainCode::four_way);
    other.hand = proto::Hand::left;
    other.impaired_fingers = 0b00100;
    proto::View side = box_view(190, 30, proto::ViewSide::thumb);
    side.hand = hand.hand;
    side.index = hand.index;
    proto::View extended = box_view(3, 2, proto::ViewSide::palm);
    extended.extended_data = {1, 2, 3};
    proto::SkinPattern pattern;
    pattern.set(20, 20, 3);
    proto::View with_pattern = hand;
    with_pattern.extended_data = extended_data_of(pattern);
    const proto::Provenance provenance = {std::chrono::sys_seconds(), proto::RegistryId{0xFFF0, 1}};
    return {write_record_file({{hand}}, Wrapper::none),
            write_record_file({{with_pattern}}, Wrapper::none),
            write_record_file({{other}}, Wrapper::none),
            write_record_file({{hand, side}}, Wrapper::none),
            write_record_file({{hand, hand, other}}, Wrapper::tlv),
            write_record_file({{extended}}, Wrapper::none),
            write_record_file({{extended, extended}}, Wrapper::tlv, provenance),
            write_record_file({{box_view(40, 20, proto::ViewSide::back)}}, Wrapper::none),
            write_record_file({{box_view(INT16_MAX, 1, proto::ViewSide::back)}}, Wrapper::none)};
}

}  // namespace

Target record_target() {
    return {.check = check_record, .seeds = record_seeds, .max_input_size = 2 * proto::max_view_size};
}

}  // namespace handspan::fuzz
