// What the commands refuse under the default settings, and the flag that allows each.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <memory>
#include <string>

#include "tests/daemon/calls.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

class SafeDefaults : public testing::Test {
protected:
    void SetUp() override { start(""); }

    void start(const std::string& settings) {
        service.reset();
        service = std::make_unique<Daemon>("--camera sim:1 --state " + scratch / "state --config " +
                                           scratch.write("a.toml", "enroll.placements = 2\n" + settings));
    }

    /// The error's name, or nothing if the command succeeds.
    [[nodiscard]] std::string error_from(const std::string& command) const {
        const auto [status, report] = service->command(command);
        EXPECT_EQ(status, report.contains("error") ? 1 : 0) << command << ": " << report;
        return proto::text_at(report, "error");
    }

    json::object run(const std::string& command) const {  // NOLINT(*-nodiscard)
        const auto [status, report] = service->command(command);
        EXPECT_EQ(status, 0) << command << ": " << report;
        return report;
    }

    [[nodiscard]] json::value revision_of(const std::string& id) const {
        return run("adjust " + id).at("details").at("revision");
    }

    Scratch scratch;
    std::string folder = scratch / "export";
    std::string file = scratch / "alice.bir";
    std::unique_ptr<Daemon> service;
};

TEST_F(SafeDefaults, OneHandIsNotEnrolledUnderTwoIds) {
    run("enroll alice -o " + file);
    for (const std::string& command : {std::string("enroll twin"), "import copy " + file}) {
        EXPECT_EQ(error_from(command), "DuplicateHand");
        EXPECT_EQ(run("identify").at("subject"), "alice");
    }
    EXPECT_EQ(run("enroll twin --allow-duplicate").at("duplicate_of"), "alice");
    run("import copy --allow-duplicate " + file);
}

TEST_F(SafeDefaults, ADuplicateThatTheSettingsAllowIsNamedUntilOneIdIsDeleted) {
    start("enroll.duplicates = 'warn'");
    run("enroll alice");
    run("enroll twin");
    EXPECT_EQ(run("adjust alice").at("details").at("duplicate_of"), "twin");
    run("delete twin");
    EXPECT_TRUE(run("adjust alice").at("details").at("duplicate_of").is_null());
}

TEST_F(SafeDefaults, AReplacementTakesNoOtherPersonsHand) {
    run("enroll alice");
    run("enroll alice --replace");
    run("simulate --person 2");
    EXPECT_EQ(error_from("enroll alice --replace"), "DifferentHand");
    EXPECT_EQ(revision_of("alice"), 2);
    run("enroll alice --replace --different-hand");
    run("verify alice");
}

TEST_F(SafeDefaults, AReplacementLosesNoHand) {
    run("enroll alice --hand right");
    EXPECT_EQ(error_from("enroll alice --replace --hand left"), "DifferentHand");
    run("enroll alice --replace --hand both");
    EXPECT_EQ(error_from("enroll alice --replace --hand left"), "DifferentHand");
    EXPECT_EQ(revision_of("alice"), 2);
    EXPECT_EQ(run("enroll alice --replace --hand left --different-hand").at("details").at("hands"),
              json::array{"left"});
}

TEST_F(SafeDefaults, AReplacementLosesNoSkinPatternButMayChangeTheScale) {
    start("reader.ppcm = 30");
    run("enroll alice");
    start("reader.ppcm = 45\nmatch.skin_pattern = true");
    run("enroll alice --replace");
    start("");
    EXPECT_EQ(error_from("enroll alice --replace"), "DifferentHand");
    EXPECT_EQ(run("enroll alice --replace --different-hand").at("details").at("skin_pattern"), false);
}

TEST_F(SafeDefaults, AnImportRevivesNobodyEvenAfterAPurge) {
    run("enroll alice -o " + file);
    run("export --all -o " + folder);
    for (const char* step : {"delete alice", "purge alice"}) {
        run(step);
        for (const std::string flag : {"", " --replace"}) {
            const json::value result = run("import " + folder + flag).at("results").at(0);
            EXPECT_EQ(result.at("skipped"), "deleted");
            EXPECT_EQ(result.at("subject"), "alice");
            EXPECT_EQ(error_from("import alice " + file + flag), "DeletedSince");
        }
    }
    EXPECT_EQ(run("import --undelete " + folder).at("imported"), 1);
    EXPECT_EQ(run("import " + folder).at("unchanged"), 1);
    run("verify alice");
}

TEST_F(SafeDefaults, AnImportDoesNotPutALeaverInPlaceOfTheirSuccessor) {
    run("enroll alice -o " + file);
    run("export --all -o " + folder);
    run("delete alice");
    run("simulate --person 2");
    run("enroll alice");
    EXPECT_EQ(run("import --replace " + folder).at("skipped"), 1);
    EXPECT_EQ(error_from("import --replace alice " + file), "DeletedSince");
    run("verify alice");
    run("export --all -o " + folder + "-later");
    EXPECT_EQ(run("import --replace " + folder + "-later").at("imported"), 1);
}

TEST_F(SafeDefaults, TheExportOfOneRecordNamesTheTermsThatItLacksAndAReplacedSubjectKeepsThem) {
    const json::value before =
        run("enroll alice --consent 'form 7' --expires 9d --threshold 35").at("details");
    EXPECT_EQ(run("export alice -o " + file).at("left_out"),
              (json::array{"threshold", "consent", "expires"}));
    const json::value after = run("import alice --replace " + file).at("details");
    for (const char* term : {"threshold", "consent", "expires"}) {
        EXPECT_EQ(after.at(term), before.at(term));
    }
}

TEST_F(SafeDefaults, AnExportThatIsToldToEndLeavesNothing) {
    start("enroll.duplicates = 'allow'");
    for (json::object call = import_of("", 1); call["subject"].as_string().size() < 100;) {
        call["subject"].as_string() += "x";
        ASSERT_EQ(error_of(*service, "Import", call), "");
    }
    // The service stands still from the first record on until the signal has come.
    const CommandResult result = shell(
        fmt::format("'{0}' export --all -o {1} --socket {2} & until [ -e {1}/000001-x.bir ]; do :; done; "
                    "kill -STOP {3}; kill -TERM $!; kill -CONT {3}; wait $!; echo $?",
                    program("handspan"), folder, service->socket(), service->pid()));
    if (result.out.ends_with("143\n")) {
        EXPECT_TRUE(std::filesystem::is_empty(folder) || run("import " + folder).at("unchanged") == 100);
    } else {
        EXPECT_THAT(result.out, HasSubstr("100 subjects exported")) << "it was done before the signal";
    }
}

}  // namespace
}  // namespace handspan::tests
