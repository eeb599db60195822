#include "clients/cli/show/text.h"
#include "clients/cli/technician/board_flags.h"
#include "codecs/image_file.h"
#include "imaging/calibration/lens/lens_views.h"
#include "reports/imaging_json.h"

namespace handspan::cli {
namespace {

/// The time of a fit grows with the cube of the views.
constexpr std::size_t max_photographs = 200;

struct Photograph {
    std::string name;
    cv::Size size;
    imaging::Corners corners;
    std::string fault;  ///< Why it is left out.
};

cv::Size commonest_size(const std::vector<Photograph>& photographs) {
    return std::ranges::max_element(
               photographs, {},
               [&](const Photograph& one) {
                   return one.size.empty() ? 0 : std::ranges::count(photographs, one.size, &Photograph::size);
               })
        ->size;
}

class LensCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("DIR", folder_, "Photographs of one board from one camera, each tilted another way")
            ->type_name("")
            ->required();
        add_board_flags(app, board_);
        app.footer(
            "It saves nothing. Exits with 1 if the photographs do not determine a lens.\n\nExample:\n  "
            "handspan calibrate lens photos/ --board 9x6 --square-mm 25");
    }

    Outcome run(bool /*for_person*/) override {
        const std::vector<std::filesystem::path> files = codecs::image_files_in(folder_);
        if (files.size() > max_photographs) {
            throw FileError(folder_, "it holds more than " + std::to_string(max_photographs) +
                                         " images. Keep 15 to 30 that differ.");
        }
        std::vector<Photograph> photographs(files.size());
        std::ranges::transform(files, photographs.begin(), std::bind_front(&LensCommand::look_at, this));
        const cv::Size frame = commonest_size(photographs);
        const imaging::LensFit fit =
            imaging::fit_lens(distinct_views(photographs, frame), board_.corners, frame);

        json::object report = reports::report_of(fit);
        json::array skipped;
        std::string text;
        for (const Photograph& photograph : photographs) {
            if (!photograph.fault.empty() || std::ranges::count(fit.views, photograph.corners) == 0) {
                const std::string reason =
                    photograph.fault.empty() ? "it fits far worse than the others" : photograph.fault;
                skipped.push_back({{"file", photograph.name}, {"reason", reason}});
                text += "Left out " + plain(json::value(photograph.name)) + ": " +
                        plain(json::value(reason)) + "\n";
            }
        }
        report["skipped"] = skipped;
        text += counted(fit.views.size(), "view") + " of " + imaging::text_of(frame) + " pixels\n";
        for (const auto& [label, key, unit] :
             std::to_array<std::array<const char*, 3>>({{"focal length", "focal_px", " px"},
                                                        {"pixel aspect", "aspect_percent", " %"},
                                                        {"centre", "centre", ""},
                                                        {"k1", "k1", ""},
                                                        {"error (RMS)", "rms_px", " px"},
                                                        {"coverage", "coverage_percent", " %"}})) {
            text += row(label, plain(report.at(key)) + unit);
        }
        return {.report = report, .text = text};
    }

private:
    Photograph look_at(const std::filesystem::path& file) try {
        const cv::Mat image = codecs::read_image(file);
        if (auto corners = imaging::find_board(image, board_.corners, imaging::Effort::thorough)) {
            return {file.filename(), image.size(), std::move(*corners)};
        }
        if (const auto other = imaging::any_board_in(image)) {
            ++other_boards_[imaging::text_of(*other)];
        }
        return {.name = file.filename(),
                .fault = "it shows no whole " + imaging::text_of(board_.corners) + " board"};
    } catch (const FileError& error) {
        return {.name = file.filename(), .fault = error.what()};
    }

    [[nodiscard]] std::vector<imaging::Corners> distinct_views(std::vector<Photograph>& photographs,
                                                               cv::Size frame) const {
        const auto boards = std::ranges::count(photographs, "", &Photograph::fault);
        // A stray find among many boards of another size is no reason to ask for more views.
        if (boards == 0 || (std::cmp_less(boards, imaging::min_lens_views) && !other_boards_.empty() &&
                            4 * boards < std::ssize(photographs))) {
            throw imaging::CalibrationError(imaging::why_no_board(board_.corners, other_boards_));
        }
        imaging::LensViews views(board_.corners, frame);
        for (Photograph& photograph : photographs) {
            if (photograph.fault.empty() && photograph.size != frame) {
                photograph.fault = "its size is not the others'";
            } else if (photograph.fault.empty() && !views.add(photograph.corners)) {
                photograph.fault = "it is like an earlier one";
            }
        }
        return views.views();
    }

    std::string folder_;
    imaging::Board board_;
    std::map<std::string, int> other_boards_;
};

}  // namespace

std::unique_ptr<Command> calibrate_lens_command() {
    return std::make_unique<LensCommand>();
}

}  // namespace handspan::cli
