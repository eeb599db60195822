#include "matching/model_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <charconv>
#include <cmath>

#include "base/file.h"
#include "base/text.h"

namespace handspan::matching {
namespace {

constexpr int model_format_version = 2;
constexpr float max_camera_effects = 64;
constexpr std::string_view white_space = " \t\r\n";

/// The checksum passes over white space, so that an editor's line ends do not matter.
std::string checksum_of(std::string_view text) {
    boost::crc_32_type crc;
    for (const char character : text) {
        if (white_space.find(character) == std::string_view::npos) {
            crc.process_byte(static_cast<unsigned char>(character));
        }
    }
    return fmt::format("{:08x}", crc.checksum());
}

std::string block_text(const Block& block) {
    std::string text =
        fmt::format("components {}\nmean {:.5g}\n", block.components().size(), fmt::join(block.mean(), " "));
    for (const Block::Component& component : block.components()) {
        text += fmt::format("{:.5g} {:.5g}\n", component.variance, fmt::join(component.weights, " "));
    }
    return text;
}

[[noreturn]] void fail_damaged_model() {
    throw std::invalid_argument("the model is damaged. Copy it again, or make it with `handspan train`.");
}

class ModelReader {
public:
    explicit ModelReader(std::string_view text) : rest_(text) {}

    std::string_view word() {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(white_space), rest_.size()));
        const std::string_view next = rest_.substr(0, rest_.find_first_of(white_space));
        rest_.remove_prefix(next.size());
        return next;
    }

    ModelReader& after(std::string_view expected) {
        if (word() != expected) {
            fail_damaged_model();
        }
        return *this;
    }

    float number(float least = -1e6F, float most = 1e6F) {
        const std::string_view text = word();
        float value = 0;
        const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
        if (error != std::errc() || end != text.end() || std::isnan(value) || value < least || value > most) {
            fail_damaged_model();
        }
        return value;
    }

    std::vector<float> numbers(std::size_t count) {
        std::vector<float> values(count);
        std::ranges::generate(values, [&] { return number(); });
        return values;
    }

    Block block(std::size_t inputs) {
        std::vector<Block::Component> components(
            static_cast<std::size_t>(after("components").number(0, Block::max_components)));
        std::vector<float> mean = after("mean").numbers(inputs);
        for (Block::Component& component : components) {
            component.variance = number(1);
            component.weights = numbers(inputs);
        }
        return {std::move(mean), std::move(components)};
    }

    ScoreScale scale() {
        ScoreScale scale;
        std::ranges::copy(after("scale").numbers(scale.ratios.size()), scale.ratios.begin());
        if (std::ranges::adjacent_find(scale.ratios, std::greater_equal()) != scale.ratios.end()) {
            fail_damaged_model();
        }
        return scale;
    }

    std::vector<OutlineFeatures> camera_effects() {
        std::vector<OutlineFeatures> effects(
            static_cast<std::size_t>(after("camera-effects").number(0, max_camera_effects)));
        for (OutlineFeatures& effect : effects) {
            TemplateRow row{};
            std::ranges::generate(
                row, [&] { return static_cast<HandTemplate::Feature>(number(INT16_MIN, INT16_MAX)); });
            effect = std::bit_cast<OutlineFeatures>(row);
        }
        return effects;
    }

private:
    std::string_view rest_;
};

/// Returns the version of the format.
float check_versions(ModelReader& reader) {
    if (reader.word() != "handspan-model") {
        throw std::invalid_argument("this is not a model. Give a file that `handspan train` wrote.");
    }
    const float version = reader.number();
    if (version > model_format_version) {
        throw std::invalid_argument(
            "a newer Handspan wrote this model. Upgrade, or train it again with this version.");
    }
    if (reader.after("features").number() != template_version) {
        throw std::invalid_argument(
            "the model was trained on another version's features. Train it again with this version.");
    }
    return version;
}

// NOLINTBEGIN(misc-no-recursion): the built-in model is of the current version, so it needs no migration.
/// Version 1 has no camera effects, and its scales are for higher likelihood ratios and another similarity of
/// patterns. The effects and the patterns' scale do not depend on the blocks, so the built-in ones fit.
void migrate_from_version_1(Model& model) {
    // Measured at a score of 30 on real hands, with the built-in model of that version.
    constexpr float ratio_lost_per_block = 2.2F;
    model.set_camera_effects(built_in_model()->camera_effects());
    model.pattern_scale = built_in_model()->pattern_scale;
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        for (float& ratio : model.scales[mask].ratios) {
            ratio -= ratio_lost_per_block * static_cast<float>(block_count - std::popcount(mask));
        }
    }
}

}  // namespace

std::string model_text(const Model& model) {
    std::string text = fmt::format("handspan-model {}\nfeatures {}\nsize {:.5g} {:.5g}\nleast-bend {:.5g}\n",
                                   model_format_version, template_version, model.size.genuine,
                                   model.size.impostor, model.least_bend);
    for (std::size_t finger = 0; finger < model.fingers.size(); ++finger) {
        text += fmt::format("\nfinger {} {}", imaging::finger_names.at(finger + 1),
                            block_text(model.fingers[finger]));
    }
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        if (is_comparable(mask)) {
            text += fmt::format("\ngeometry {} {}scale {:.5g}\n", mask, block_text(model.geometry[mask]),
                                fmt::join(model.scales[mask].ratios, " "));
        }
    }
    text += fmt::format("\npattern scale {:.5g}\n\ncamera-effects {}\n",
                        fmt::join(model.pattern_scale.ratios, " "), model.camera_effects().size());
    for (const OutlineFeatures& effect : model.camera_effects()) {
        text += fmt::format("{}\n", fmt::join(row_of(effect), " "));
    }
    return fmt::format("{}\ncrc32 {}\n", text, checksum_of(text));
}

Model parse_model(std::string_view text) {
    ModelReader reader(text);
    const float version = check_versions(reader);
    Model model;
    model.size.genuine = reader.after("size").number(1e-4F);
    model.size.impostor = reader.number(model.size.genuine);
    model.least_bend = reader.after("least-bend").number(0);
    for (std::size_t finger = 0; finger < model.fingers.size(); ++finger) {
        reader.after("finger").after(imaging::finger_names.at(finger + 1));
        model.fingers[finger] = reader.block(finger_inputs({}, finger, 0).size());
    }
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        if (is_comparable(mask)) {
            model.geometry[mask] =
                reader.after("geometry").after(std::to_string(mask)).block(geometry_inputs({}, mask).size());
            model.scales[mask] = reader.scale();
        }
    }
    model.pattern_scale = reader.after("pattern").scale();
    if (version < 2) {
        reader.after("fused").scale();
        migrate_from_version_1(model);
    } else {
        model.set_camera_effects(reader.camera_effects());
    }
    reader.after("crc32").after(checksum_of(text.substr(0, text.rfind("crc32")))).after("");
    return model;
}

std::shared_ptr<const Model> read_model(const std::filesystem::path& file) try {
    return std::make_shared<const Model>(parse_model(text_of_file(read_file(file, max_model_size))));
} catch (const std::invalid_argument& error) {
    throw FileError(file, error.what());
}

const std::shared_ptr<const Model>& built_in_model() {
    static const auto model = std::make_shared<const Model>(parse_model(
#include "built-in.model.inc"
        ));
    return model;
}
// NOLINTEND(misc-no-recursion)

}  // namespace handspan::matching
