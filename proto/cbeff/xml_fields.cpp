#include "proto/cbeff/xml_fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <iterator>
#include <optional>
#include <pugixml.hpp>
#include <regex>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"

namespace handspan::proto {
namespace {

using namespace std::chrono_literals;
using std::chrono::sys_seconds;

constexpr auto type_words =
    std::to_array<std::pair<std::uint32_t, std::string_view>>({{0x02, "Face"},
                                                               {0x04, "Voice"},
                                                               {0x08, "Finger"},
                                                               {0x10, "Iris"},
                                                               {0x20, "Retina"},
                                                               {hand_geometry_type, "HandGeometry"},
                                                               {vein_type, "Vein"}});
/// XML's words for the hand (bits 1 and 2 of the subtype) and for the finger (bits 3 to 5).
constexpr std::array<std::string_view, 4> hand_words = {"", "Right", "Left"};
constexpr std::array<std::string_view, 8> finger_words = {
    "", "Thumb", "IndexFinger", "MiddleFinger", "RingFinger", "LittleFinger"};
constexpr auto last_second = 24h - 1s;

void add_word(std::string& list, std::string_view word) {
    list += list.empty() || word.empty() ? "" : " ";
    list += word;
}

std::string type_text(std::uint32_t type) {
    std::string text;
    for (const auto& [bit, word] : type_words) {
        add_word(text, (type & bit) != 0 ? word : "");
    }
    return text;
}

/// The schema has one list of words for veins and one for the rest, and they do not mix.
std::string subtype_text(const CbeffHeader& header) {
    const std::uint8_t subtype = header.subtype.value_or(0);
    const std::string_view finger = finger_words.at(subtype >> 2 & 7);
    const bool in_vein_words = header.biometric_type == vein_type && finger.empty();
    std::string text(hand_words.at(subtype & 3));
    text += in_vein_words && !text.empty() ? "Vein" : "";
    add_word(text, in_vein_words ? header.vein_site : finger);
    return text;
}

std::string id_text(RegistryId id) {
    return fmt::format("<Organization>{}</Organization><Type>{}</Type>", id.owner, id.type);
}

/// Empty for a time before the year 1, which XML Schema cannot express.
std::string time_text(sys_seconds time) {
    return time < std::chrono::sys_days(1y / 1 / 1) ? "" : iso_time(time);
}

std::optional<sys_seconds> time_in(const std::string& text) {
    static const std::regex form(
        R"(\s*(\d{4})-(\d\d)-(\d\d)T(\d\d):([0-5]\d):([0-6]\d)(?:\.\d+)?(?:Z|([-+][01]\d):([0-5]\d))?\s*)");
    std::smatch parts;
    if (text.size() > 100 || !std::regex_match(text, parts, form)) {
        return std::nullopt;
    }
    const auto number = [&](int part) { return parts[part].matched ? std::stoi(parts[part]) : 0; };
    const auto date = std::chrono::year(number(1)) / number(2) / number(3);
    const int zone_minutes = number(7) * 60 + (parts.str(7).starts_with('-') ? -1 : 1) * number(8);
    const sys_seconds time =
        std::chrono::sys_days(date) + number(4) * 1h + (number(5) - zone_minutes) * 1min + number(6) * 1s;
    const bool fits =
        time >= std::chrono::sys_days(1y / 1 / 1) && time < std::chrono::sys_days(10000y / 1 / 1);
    return date.ok() && number(4) <= 24 && fits ? std::optional(time) : std::nullopt;
}

/// Returns 0 if the element's text is not a number.
std::uint16_t number_in(const pugi::xml_node& element) {
    const std::string_view text = element.child_value();
    std::uint16_t number = 0;
    return std::from_chars(text.begin(), text.end(), number).ptr == text.end() ? number : 0;
}

class FieldReader {
public:
    FieldReader(const XmlFields& fields, std::vector<std::string>& malformed)
        : fields_(&fields), malformed_(&malformed) {}

    std::optional<std::string> text(const std::string& path) {
        return load(path) ? std::optional<std::string>(document_.child_value()) : std::nullopt;
    }

    std::vector<std::string> words(const std::string& path) {
        std::istringstream list(text(path).value_or(""));
        return {std::istream_iterator<std::string>(list), {}};
    }

    std::optional<sys_seconds> time(const std::string& path) {
        const std::optional<std::string> given = text(path);
        const std::optional<sys_seconds> found = given ? time_in(*given) : std::nullopt;
        if (given && !found) {
            malformed_->push_back(path);
        }
        return found;
    }

    std::optional<RegistryId> id(const std::string& path) {
        if (!load(path)) {
            return std::nullopt;
        }
        if (document_.child("Organization").empty() || document_.child("Type").empty()) {
            malformed_->push_back(path);
        }
        return RegistryId{number_in(document_.child("Organization")), number_in(document_.child("Type"))};
    }

private:
    bool load(const std::string& path) {
        const auto field = fields_->find(path);
        document_.reset();
        if (field != fields_->end()) {
            document_.load_string(field->second.c_str(), pugi::parse_default | pugi::parse_fragment);
        }
        return field != fields_->end();
    }

    const XmlFields* fields_;
    std::vector<std::string>* malformed_;
    pugi::xml_document document_;
};

void read_type_and_subtype(FieldReader& reader, CbeffHeader& header) {
    for (const std::string& word : reader.words("BDBInfo/Type")) {
        for (const auto& [bit, known] : type_words) {
            if (word == known) {
                header.biometric_type = header.biometric_type.value_or(0) | bit;
            }
        }
    }
    for (const std::string& word : reader.words("BDBInfo/Subtype")) {
        const auto code_among = [&](std::span<const std::string_view> words) {
            const auto found = std::ranges::find(words, word.substr(0, word.rfind("Vein")));
            return found == words.end() ? 0 : found - words.begin();
        };
        if (const auto code = code_among(hand_words) | code_among(finger_words) << 2; code != 0) {
            header.subtype = header.subtype.value_or(0) | code;
        } else if (word == "Palm" || word == "BackOfHand") {
            header.vein_site = word;
        }
    }
}

}  // namespace

std::string xml_escaped(std::string_view text) {
    std::string out;
    for (const char letter : text) {
        const std::size_t special = std::string_view("&<>").find(letter);
        out += special == std::string_view::npos ? std::string(1, letter)
                                                 : std::array{"&amp;", "&lt;", "&gt;"}.at(special);
    }
    return out;
}

XmlFields xml_fields_of(const CbeffHeader& header) {
    XmlFields fields = {{"BIRInfo/Integrity", "false"},
                        {"BIRInfo/Creator", xml_escaped(printable(header.creator.value_or("")))},
                        {"BDBInfo/Format", id_text(header.format)},
                        {"BDBInfo/Encryption", header.encrypted ? "true" : "false"},
                        {"BDBInfo/CreationDate", header.created ? time_text(*header.created) : ""},
                        {"BDBInfo/Type", type_text(header.biometric_type.value_or(0))},
                        {"BDBInfo/Subtype", subtype_text(header)},
                        {"BDBInfo/Product", header.product ? id_text(*header.product) : ""}};
    if (header.validity) {
        fields["BDBInfo/NotValidBefore"] = time_text(header.validity->from);
        fields["BDBInfo/NotValidAfter"] = time_text(header.validity->until + last_second);
    }
    std::erase_if(fields, [](const auto& field) { return field.second.empty(); });
    for (const ForeignField& field : header.foreign) {
        if (field.origin == Wrapper::xml) {
            fields[field.path] = as_text(field.content);
        }
    }
    return fields;
}

CbeffHeader header_of(const XmlFields& fields, std::vector<std::string>& malformed) {
    FieldReader reader(fields, malformed);
    const std::vector<std::string> encryption = reader.words("BDBInfo/Encryption");
    CbeffHeader header = {
        .created = reader.time("BDBInfo/CreationDate"),
        .creator = reader.text("BIRInfo/Creator"),
        .product = reader.id("BDBInfo/Product"),
        .format = reader.id("BDBInfo/Format").value_or(RegistryId()),
        .encrypted = !encryption.empty() && (encryption[0] == "true" || encryption[0] == "1")};
    read_type_and_subtype(reader, header);
    const auto from = reader.time("BDBInfo/NotValidBefore");
    const auto until = reader.time("BDBInfo/NotValidAfter");
    if (from && until) {
        header.validity = {std::chrono::floor<std::chrono::days>(*from),
                           std::chrono::floor<std::chrono::days>(*until)};
    }
    XmlFields representable = xml_fields_of(header);
    for (const auto& [path, content] : fields) {
        if (!representable.contains(path) || representable[path] != content) {
            header.foreign.push_back({Wrapper::xml, path, {content.begin(), content.end()}});
        }
    }
    return header;
}

}  // namespace handspan::proto
