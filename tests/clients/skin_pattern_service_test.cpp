// The skin pattern, through the real service and the command line.
#include <gmock/gmock.h>

#include <boost/json/parse.hpp>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <string>

#include "codecs/image_file.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"

namespace handspan::tests {
namespace {

/// Runs one service after another on the same store.
class SkinService : public testing::Test {
protected:
    void start(const std::string& camera, bool skin_pattern, const std::string& more = "") {
        daemon.reset();
        const std::string settings = std::string("enroll.placements = 1\nmatch.skin_pattern = ") +
                                     (skin_pattern ? "true\n" : "false\n") + more;
        daemon = std::make_unique<Daemon>("--camera " + camera + " --state " + scratch / "state" +
                                          " --config " + scratch.write("a.toml", settings));
    }

    /// A camera that shows the first simulated hand as a silhouette of one plain colour.
    [[nodiscard]] std::string cut_out() const {
        cv::Mat mask;
        cv::threshold(in_grey(simulated_frame(1)), mask, 65, 150, cv::THRESH_BINARY);
        cv::GaussianBlur(mask + 30, mask, {}, 1);
        codecs::write_png(scratch / "cut-out.png", mask);
        return "replay:" + scratch / "cut-out.png";
    }

    [[nodiscard]] json::object report(const std::string& command) const {
        return daemon->command(command).report;
    }

    [[nodiscard]] json::object finding(const std::string& name) const {
        const json::object doctor = report("doctor");
        for (const json::value& found : doctor.at("findings").as_array()) {
            if (proto::text_at(found.as_object(), "name") == name) {
                return found.as_object();
            }
        }
        return {};
    }

    Scratch scratch;
    std::unique_ptr<Daemon> daemon;
};

TEST_F(SkinService, IsOffByDefaultAndThoseWithoutOneAreNamed) {
    start("sim:1", false);
    EXPECT_EQ(report("enroll ann").at("details").at("skin_pattern"), false);
    EXPECT_EQ(report("verify ann").at("skin_pattern"), false);

    start("sim:1", true);
    const json::object verified = report("verify ann");
    EXPECT_EQ(verified.at("match"), true);
    EXPECT_EQ(verified.at("skin_pattern"), false);
    EXPECT_THAT(run_handspan("list --socket " + daemon->socket()).out, testing::HasSubstr("no skin pattern"));
    EXPECT_EQ(finding("patterns").at("subjects"), json::array({"ann"}));

    EXPECT_EQ(report("enroll ann --replace").at("details").at("lacks_skin_pattern"), false);
    EXPECT_EQ(finding("skin").at("state"), "ok");
}

TEST_F(SkinService, AnEnrolledPatternIsNeededUntilTheSettingIsOff) {
    start("sim:1", true);
    EXPECT_EQ(report("enroll ann").at("details").at("skin_pattern"), true);

    start("sim:1", true);
    for (const char* command : {"verify ann", "identify"}) {
        const json::object reply = report(command);
        EXPECT_EQ(reply.at("match"), true) << command;
        EXPECT_EQ(reply.at("skin_pattern"), true) << command;
    }

    start(cut_out(), true);
    for (const char* command : {"verify ann", "identify"}) {
        EXPECT_EQ(report(command + std::string(" --timeout-ms 2000")).at("hint"), "show_skin") << command;
    }
    start(cut_out(), false);
    EXPECT_EQ(report("verify ann").at("match"), true);
}

TEST_F(SkinService, ACapturedPatternConformsAndSurvivesImportAndExport) {
    start("sim:1", false, "reader.product_owner = 0x1234\n");
    EXPECT_EQ(report("capture -o " + scratch / "plain.bir").at("skin_pattern"), false);
    EXPECT_EQ(report("capture --skin-pattern -o " + scratch / "a.bir").at("skin_pattern"), true);
    const auto inspected = run_handspan("inspect --json " + scratch / "a.bir");
    EXPECT_EQ(inspected.status, 0);
    EXPECT_EQ(json::parse(inspected.out).at("blocks").at(0).at("product").at("owner"), 0x1234);

    EXPECT_EQ(report("capture --skin-pattern -o " + scratch / "b.hnd").at("skin_pattern"), true);
    EXPECT_EQ(report("import bob " + scratch / "b.hnd").at("details").at("skin_pattern"), true);
    EXPECT_EQ(daemon->command("export bob -o " + scratch / "bob.bir").status, 0);
    const json::value compared =
        json::parse(run_handspan("compare --json " + scratch / "a.bir" + " " + scratch / "bob.bir").out);
    EXPECT_EQ(compared.at("match"), true);
    EXPECT_EQ(compared.at("skin_pattern"), true);
}

}  // namespace
}  // namespace handspan::tests
