#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/interchange/pixels.h"
#include "clients/cli/interchange/record_files.h"
#include "clients/cli/interchange/vascular_encoder.h"
#include "clients/cli/outcome/batch.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/show/text.h"
#include "codecs/image_file.h"
#include "config/flags.h"
#include "imaging/pipeline/advice.h"
#include "imaging/pipeline/explain.h"
#include "matching/hand_encoder.h"
#include "proto/record/skin_pattern.h"
#include "reports/imaging_json.h"

namespace handspan::cli {
namespace {

namespace fs = std::filesystem;

constexpr double cm_per_inch = 2.54;

bool is_folder(const fs::path& path) {
    std::error_code ignored;
    return fs::is_directory(path, ignored);
}

std::vector<fs::path> images_among(const std::vector<std::string>& inputs) {
    std::vector<fs::path> images;
    for (const std::string& input : inputs) {
        const auto found = is_folder(input) ? codecs::image_files_in(input) : std::vector<fs::path>{input};
        images.insert(images.end(), found.begin(), found.end());
    }
    return images;
}

/// An output name for each image: its file name without the extension, plus a number if that name is taken.
std::vector<std::string> distinct_names(const std::vector<fs::path>& images) {
    std::map<std::string, int> uses;
    for (const fs::path& image : images) {
        uses[image.stem()] = 0;
    }
    std::vector<std::string> names;
    for (const fs::path& image : images) {
        const std::string stem = image.stem();
        std::string name = stem;
        if (uses[stem]++ > 0) {
            for (int number = uses[stem]; uses.contains(name); ++number) {
                name = fmt::format("{}-{}", stem, number);
            }
            uses[name] = 1;
        }
        names.push_back(name);
    }
    return names;
}

class EncodeCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("IMAGE", inputs_, "JPEG, PNG, TIFF, BMP or PNM files, or folders of them")
            ->type_name("")
            ->required();
        app.add_option("-o,--output", output_,
                       fmt::format("The record: {}. For several images, a folder", record_extensions))
            ->type_name("FILE")
            ->required();
        config::add_reader_flags(app, reader_);
        app.add_option_function<double>(
               "--dpi", [this](double dpi) { reader_.ppcm = dpi / cm_per_inch; },
               "The same in dots per inch. An image's own tag is never trusted")
            ->check(config::number_between(imaging::min_ppcm * cm_per_inch, imaging::max_ppcm * cm_per_inch))
            ->excludes("--ppcm");
        add_fingers_flag(app, "--fingers", reader_.imaged, "Those that the reader images (default: all)");
        add_impaired_flag(app, reader_.impaired);
        CLI::Option* chain_code = add_chain_code_flag(app, directions_);
        app.add_option("--extension", extension_, "Of the records in an output folder (default: bir)")
            ->check(CLI::IsMember({"bir", "xml", "hnd", "vir"}));
        app.add_option("--explain", explain_, "Write each stage's picture to a folder")->type_name("DIR");
        CLI::Option* skin_pattern =
            app.add_flag("--skin-pattern", has_skin_pattern_,
                         "Add the pattern of the skin's lines. IMAGE may then be a vascular record");
        add_product_flag(app, product_, "The CBEFF product that the wrapper of a skin pattern names")
            ->needs(skin_pattern);
        vascular_.declare(app)->excludes(chain_code)->excludes("--explain")->excludes(skin_pattern);
        app.footer(
            "Exits with 1 if an image shows no usable hand.\n\nExamples:\n"
            "  handspan encode hand.jpg -o hand.bir\n  handspan encode scans/ -o records/ --side palm --dpi "
            "60\n  handspan encode veins.png -o veins.bir --vascular --light near_infrared");
    }

    Outcome run(bool human_readable) override {
        if (!imaging::are_enough(reader_.usable())) {
            throw CLI::ValidationError("--fingers and --impaired", imaging::too_few_fingers);
        }
        vascular_.resolve_flags();
        const bool one_image = inputs_.size() == 1 && !is_folder(inputs_[0]);
        if (one_image && !is_folder(output_) && !output_.ends_with('/')) {
            return encode(inputs_[0], output_, explain_);
        }
        if (!is_folder(output_) && has_record_extension(output_)) {
            throw FileError(output_, "each image gets a record of its own. Give -o a folder.");
        }
        return encode_all(images_among(inputs_), human_readable);
    }

private:
    [[nodiscard]] Outcome encode(const fs::path& image, const fs::path& output,
                                 const fs::path& explain) const {
        const proto::Wrapper wrapper = prepare_record_output(output);
        check_differs(image, output);
        if (vascular_.is_wanted()) {
            return vascular_.encode(image, output, wrapper, reader_);
        }
        imaging::Explainer explainer;
        const auto encoded = matching::encode_hand(
            has_skin_pattern_ ? read_picture(image) : codecs::read_image(image), reader_,
            has_skin_pattern_ ? imaging::SkinPatternUse::required : imaging::SkinPatternUse::none,
            chain_code_of(directions_), explain.empty() ? nullptr : &explainer);

        Outcome outcome;
        if (const auto* hand = std::get_if<matching::EncodedHand>(&encoded)) {
            const auto& [placement, view] = *hand;
            const auto product = has_skin_pattern_
                                     ? std::optional(product_.value_or(proto::unregistered_product))
                                     : std::nullopt;
            write_file(output, write_record_file({{view}}, wrapper, {.product = product}));
            outcome.report = reports::report_of(placement, view.hand);
            outcome.report["outline"] = reports::report_of(placement.shape.outline);
            outcome.report["skin_pattern"] = has_skin_pattern_;
            outcome.report["output"] = output.string();
            outcome.text = summary_of(outcome.report);
            if (!explain.empty()) {
                explainer.traced(view.silhouette);
            }
        } else {
            const auto& refusal = std::get<imaging::Refusal>(encoded);
            outcome = {.exit_status = ExitStatus::no,
                       .report = reports::report_of(refusal.hint, refusal.fingers),
                       .error_message = fmt::format("{}: no usable hand ({}). {}", image.string(),
                                                    text_of(refusal.hint).name,
                                                    advice_for(refusal.hint, refusal.fingers))};
        }
        for (const auto& [name, picture] : explainer.pictures()) {
            make_private_folder(explain);
            codecs::write_png(explain / (name + ".png"), picture);
        }
        return outcome;
    }

    [[nodiscard]] Outcome encode_all(const std::vector<fs::path>& images, bool human_readable) const {
        make_private_folder(output_);
        const std::vector<std::string> names = distinct_names(images);
        Batch batch(images.size(), human_readable);
        for (std::size_t i = 0; i < images.size(); ++i) {
            batch.run("image", images[i], [&] {
                return encode(images[i], fs::path(output_) / fmt::format("{}.{}", names[i], extension_),
                              explain_.empty() ? fs::path() : fs::path(explain_) / names[i]);
            });
        }
        const std::size_t encoded = batch.count(ExitStatus::yes);
        const std::size_t refused = batch.count(ExitStatus::no);
        const std::size_t failed = batch.count(ExitStatus::bad_input);
        return batch.outcome({{"encoded", encoded}, {"refused", refused}, {"failed", failed}},
                             fmt::format("{} written, {} without a usable hand, {} failed.\n",
                                         counted(encoded, "record"), counted(refused, "image"), failed));
    }

    std::vector<std::string> inputs_;
    std::string output_;
    std::string explain_;
    std::string extension_ = "bir";
    imaging::ReaderOptions reader_;
    int directions_ = 8;
    bool has_skin_pattern_ = false;
    std::optional<proto::RegistryId> product_;
    VascularEncoder vascular_;
};

}  // namespace

std::unique_ptr<Command> encode_command() {
    return std::make_unique<EncodeCommand>();
}

}  // namespace handspan::cli
