#include "cli/record_output.h"
#include "cli/service_call.h"
#include "cli/show/live_view.h"
#include "cli/show/text.h"
#include "drivers/file.h"
#include "proto/text.h"

namespace handspan::cli {
namespace {

class CaptureCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("-o,--output", output_, "The record to write: .bir (CBEFF) or .hnd (bare)")
            ->type_name("FILE")
            ->required();
        add_chain_code_flag(app, directions_);
        add_timeout_flag(app, timeout_ms_);
        service_.declare(app);
        app.footer("Example:\n  handspan capture -o hand.bir");
    }

    Outcome run(bool for_person) override {
        const bool bare = prepare_record_output(output_) == proto::Wrapper::none;
        LiveView view(for_person);
        json::object report = service_.wait_for(
            "Capture", {{"wrap", bare ? "none" : "tlv"}, {"fcc", directions_}, {"outline", true}},
            timeout_ms_, [&](const json::object& progress) { view.show(progress); });
        const auto record = proto::from_base64(proto::text_at(report, "record"));
        if (!record || record->empty()) {
            throw proto::varlink::Unreachable(
                "The reply holds no record. Check that --socket names handspand's.");
        }
        drivers::write_file(output_, *record);
        view.show(report);

        report.erase("record");
        report["output"] = output_;
        const json::value& source = report.at("source");
        const std::string note =
            source == "usb" ? "" : "Not a live capture: the source is " + plain(source) + ".\n";
        return {.report = report, .text = summary_of(report) + note};
    }

private:
    ServiceCall service_;
    std::string output_;
    int directions_ = 8;
    std::optional<int> timeout_ms_;
};

}  // namespace

std::unique_ptr<Command> capture_command() {
    return std::make_unique<CaptureCommand>();
}

}  // namespace handspan::cli
