#include "cli/record_output.h"
#include "cli/service_call.h"
#include "cli/subject_flags.h"
#include "drivers/file.h"
#include "imaging/report.h"

namespace handspan::cli {
namespace {

class CaptureCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("-o,--output", output_, "The record to write: .bir (CBEFF) or .hnd (bare)")
            ->type_name("FILE")
            ->required();
        add_chain_code_flag(app, directions_);
        add_impaired_flag(app, impaired_);
        add_timeout_flag(app, timeout_ms_);
        service_.declare(app);
        app.footer("Example:\n  handspan capture -o hand.bir");
    }

    Outcome run(bool for_person) override {
        const bool bare = prepare_record_output(output_) == proto::Wrapper::none;
        LiveView view(for_person);
        json::object report = service_.wait_for("Capture",
                                                {{"wrap", bare ? "none" : "tlv"},
                                                 {"fcc", directions_},
                                                 {"outline", true},
                                                 {"impaired_fingers", imaging::names_of(impaired_)}},
                                                timeout_ms_, view);
        drivers::write_file(output_, take_record(report));
        view.show(report);
        report["output"] = output_;
        return {.report = report, .text = summary_of(report) + source_note(report)};
    }

private:
    ServiceCall service_;
    std::string output_;
    int directions_ = 8;
    imaging::Fingers impaired_;
    std::optional<int> timeout_ms_;
};

}  // namespace

std::unique_ptr<Command> capture_command() {
    return std::make_unique<CaptureCommand>();
}

}  // namespace handspan::cli
