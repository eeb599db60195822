#include "daemon/store/subject/template_format.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>
#include "daemon/system/clock.h"

namespace handspan::daemon {
namespace {

using matching::HandTemplate;
using matching::TemplateRow;

enum class SectionKind : std::uint8_t {
    enrolled = 1,
    recent_placement,
    first_score,
    latest_score,
    skin_pattern
};

struct Section {
    SectionKind kind;
    std::uint8_t side;
    ByteSpan body;

    [[nodiscard]] bool is(SectionKind wanted, std::size_t size) const {
        return kind == wanted && body.size() == size;
    }
};

constexpr std::size_t section_header_size = 4;
constexpr int placement_time_size = 8;
constexpr int score_size = 2;

Bytes blob_header() {
    Bytes header = {'H', 'S', 'T', 'P'};
    append_big_endian(header, matching::template_version, 2);
    return header;
}

void append_section(Bytes& blob, SectionKind kind, std::size_t side, ByteSpan body) {
    blob.push_back(static_cast<std::uint8_t>(kind));
    blob.push_back(static_cast<std::uint8_t>(side));
    append_big_endian(blob, body.size(), 2);
    append(blob, body);
}

void append_scores(Bytes& blob, SectionKind kind, std::size_t side, const std::vector<double>& scores) {
    for (const double score : scores) {
        Bytes body;
        append_big_endian(body, std::lround(score * 10), score_size);
        append_section(blob, kind, side, body);
    }
}

/// Empty unless the whole blob is well formed.
std::vector<Section> sections_in(ByteSpan blob) {
    const Bytes header = blob_header();
    if (!starts_with(blob, header)) {
        return {};
    }
    std::vector<Section> sections;
    for (ByteSpan rest = blob.subspan(header.size()); !rest.empty();) {
        if (rest.size() < section_header_size) {
            return {};
        }
        const std::size_t size = big_endian(rest.subspan(2, 2));
        if (rest[1] > 1 || size > rest.size() - section_header_size) {
            return {};
        }
        sections.push_back(
            {static_cast<SectionKind>(rest[0]), rest[1], rest.subspan(section_header_size, size)});
        rest = rest.subspan(section_header_size + size);
    }
    return sections;
}

Bytes feature_bytes(const HandTemplate& hand) {
    Bytes bytes;
    for (const HandTemplate::Feature feature : row_of(hand)) {
        append_big_endian(bytes, static_cast<std::uint16_t>(feature), sizeof feature);
    }
    return bytes;
}

HandTemplate template_from(ByteSpan bytes) {
    TemplateRow row{};
    for (HandTemplate::Feature& feature : row) {
        feature = static_cast<HandTemplate::Feature>(big_endian(bytes.first(sizeof feature)));
        bytes = bytes.subspan(sizeof feature);
    }
    return matching::template_from(row);
}

}  // namespace

Bytes packed(const matching::Templates& hands) {
    Bytes blob = blob_header();
    for (const HandTemplate& hand : hands) {
        append_section(blob, SectionKind::enrolled, hand.left, feature_bytes(hand));
        if (hand.skin_pattern) {
            append_section(blob, SectionKind::skin_pattern, hand.left, hand.skin_pattern->packed());
        }
    }
    return blob;
}

Bytes packed(const History& history) {
    Bytes blob = blob_header();
    for (std::size_t side = 0; side < history.size(); ++side) {
        for (const matching::RecentPlacement& placement : history[side].placements) {
            Bytes body = feature_bytes(placement.hand);
            append_big_endian(body, seconds_of(placement.time), placement_time_size);
            append_section(blob, SectionKind::recent_placement, side, body);
        }
        append_scores(blob, SectionKind::first_score, side, history[side].first_scores);
        append_scores(blob, SectionKind::latest_score, side, history[side].latest_scores);
    }
    return blob;
}

matching::Templates unpacked_templates(ByteSpan bytes) {
    matching::Templates hands;
    for (const Section& section : sections_in(bytes)) {
        if (section.is(SectionKind::enrolled, sizeof(TemplateRow))) {
            hands.push_back(template_from(section.body));
        } else if (section.kind == SectionKind::skin_pattern) {
            // A hand without its pattern would be matched by its outline alone, so it counts as damaged.
            const std::optional<proto::SkinPattern> pattern = proto::SkinPattern::unpack(section.body);
            if (!pattern || hands.empty()) {
                return {};
            }
            hands.back().skin_pattern = std::make_shared<const proto::SkinPattern>(*pattern);
        }
    }
    return hands;
}

History unpacked_history(ByteSpan bytes) {
    History history;
    for (const Section& section : sections_in(bytes)) {
        matching::HandHistory& hand = history.at(section.side);
        if (section.is(SectionKind::recent_placement, sizeof(TemplateRow) + placement_time_size)) {
            const Time time =
                time_of(static_cast<std::int64_t>(big_endian(section.body.last(placement_time_size))));
            hand.placements.push_back({template_from(section.body), time});
        } else if (section.is(SectionKind::first_score, score_size)) {
            hand.first_scores.push_back(static_cast<double>(big_endian(section.body)) / 10);
        } else if (section.is(SectionKind::latest_score, score_size)) {
            hand.latest_scores.push_back(static_cast<double>(big_endian(section.body)) / 10);
        }
    }
    return history;
}

}  // namespace handspan::daemon
