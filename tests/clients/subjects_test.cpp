#include <gmock/gmock.h>

#include "base/file.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::string record_file(const std::string& path, std::uint32_t seed, std::uint32_t placement = 1) {
    write_file(path, simulated_record(seed, placement));
    return path;
}

TEST(Compare, ExitsWithTheMatchResult) {
    const Scratch scratch;
    const std::string compare = "compare " + record_file(scratch / "a.bir", 1) + " ";
    const auto [status, report] = handspan_json(compare + record_file(scratch / "b.bir", 1, 2));
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("match"), true);
    EXPECT_EQ(handspan_json(compare + scratch / "b.bir --threshold 200").status, 1);
    EXPECT_EQ(handspan_json(compare + record_file(scratch / "c.bir", 2)).status, 1);
    const CommandResult junk = run_handspan(compare + scratch.write("d.bir", "junk"));
    EXPECT_EQ(junk.status, 2);
    EXPECT_THAT(junk.err, HasSubstr("d.bir: this is not a record"));
}

TEST(SubjectCommands, EnrollVerifyIdentifyAndDelete) {
    const Scratch scratch;
    const Daemon daemon("--camera sim");
    EXPECT_EQ(daemon.command("identify").status, 1);
    EXPECT_EQ(daemon.command("enroll alice -o " + scratch / "alice.hnd").status, 0);
    EXPECT_EQ(run_handspan("inspect " + scratch / "alice.hnd").status, 0);
    EXPECT_EQ(daemon.command("enroll alice").status, 2);
    EXPECT_THAT(run_handspan("verify alice --socket " + daemon.socket()).out,
                AllOf(HasSubstr("Match"), HasSubstr("only shapes")));
    EXPECT_EQ(daemon.command("identify").report.at("subject"), "alice");
    EXPECT_EQ(daemon.command("adjust alice --threshold 200").status, 0);
    EXPECT_EQ(daemon.command("verify alice").status, 1);
    EXPECT_EQ(daemon.command("delete alice").status, 0);
    EXPECT_EQ(daemon.command("list").report.at("subjects"), json::array());
    EXPECT_EQ(daemon.command("list --deleted").report.at("subjects"), json::array{"alice"});
    EXPECT_EQ(daemon.command("verify alice").status, 2);
    EXPECT_EQ(daemon.command("verify $(printf 'caf\\351')").report.at("error"), "BadUsage");
    EXPECT_EQ(daemon.command("audit alice --limit 2").report.at("entries").at(1).at("method"), "Delete");
}

TEST(SubjectCommands, EveryoneMovesToAnotherKioskUnderAnyId) {
    const Scratch scratch;
    const Daemon from("--camera sim");
    const Daemon to("--camera sim:2");
    std::uint32_t seed = 0;
    for (const std::string id :
         {"'../../up'", "'a/b'", "'a_b' --threshold 41.5", "\"$(printf 'x\\033[2J\\ny')\""}) {
        ASSERT_EQ(from.command("import " + id + " " + record_file(scratch / "a.bir", ++seed)).status, 0);
    }
    EXPECT_EQ(from.command("export -o " + scratch / "out").report.at("exported"), 4);
    EXPECT_EQ(from.command("export -o " + scratch / "out").status, 2);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "out"), {}), 5);

    EXPECT_EQ(to.command("import " + scratch / "out").report.at("imported"), 4);
    EXPECT_EQ(to.command("import " + scratch / "out").report.at("unchanged"), 4);
    EXPECT_EQ(to.command("list").report.at("subjects"), from.command("list").report.at("subjects"));
    EXPECT_EQ(to.command("adjust a_b").report.at("details").at("threshold"), 41.5);
    EXPECT_EQ(to.command("identify").report.at("subject"), "a/b");
    for (const std::string command : {"list", "audit"}) {
        EXPECT_THAT(run_handspan(command + " --socket " + to.socket()).out,
                    AllOf(HasSubstr("x\\x1B"), Not(HasSubstr("\x1b"))));
    }
}

TEST(SubjectCommands, AFolderWithoutAnIndexGoesByFileNamesAndABadFileStopsNoOther) {
    const Scratch folder;
    const Daemon daemon("--camera sim");
    record_file(folder / "zoë.bir", 1);
    folder.write("notes.txt", "hello");
    const auto [status, report] = daemon.command("import " + folder / "");
    EXPECT_EQ(status, 2);
    EXPECT_EQ(report.at("failed"), 1);
    EXPECT_EQ(daemon.command("list").report.at("subjects"), json::array{"zoë"});
    record_file(folder / "zoë.bir", 2);
    EXPECT_EQ(daemon.command("import " + folder / "").report.at("failed"), 2);
    folder.write("subjects.json", R"({"version": 1, "subjects": null})");
    EXPECT_THAT(proto::text_at(daemon.command("import " + folder / "").report, "message"),
                HasSubstr("cut off"));
}

TEST(ExampleClient, EnrolsAndVerifies) {
    const Daemon daemon("--camera sim");
    const auto client = [&](const std::string& arguments) {
        return shell("python3 -I " + project("examples/kiosk.py").string() + " --socket " + daemon.socket() +
                     " " + arguments);
    };
    EXPECT_THAT(client("enroll alice").out, AllOf(HasSubstr("Lift your hand."), HasSubstr("Enrolled")));
    EXPECT_EQ(client("verify alice").status, 0);
    EXPECT_EQ(daemon.command("adjust alice --threshold 200").status, 0);
    EXPECT_EQ(client("verify alice").status, 1);
    EXPECT_THAT(client("verify bob").err, HasSubstr("not enrolled"));
    EXPECT_THAT(client("verify alice --socket /nonexistent").err, HasSubstr("Start handspand"));
}

class Evaluate : public testing::Test {
protected:
    Evaluate() {
        for (const std::uint32_t seed : {1, 2}) {
            for (const std::uint32_t placement : {1, 2}) {
                record_file(scratch / ("<" + std::to_string(10 * seed + placement) + ">.bir"), seed,
                            placement);
            }
        }
        scratch.write("blank.pgm", "P5 100 100 255 " + std::string(10000, 'x'));
    }

    [[nodiscard]] JsonResult run(const std::string& manifest, const std::string& flags = "") const {
        return handspan_json("evaluate " + scratch.write("hands.csv", manifest) + " " + flags);
    }

    Scratch scratch;
    std::string plain =
        "file,subject,ppcm\n<11>.bir,José,23.6\n<12>.bir,José,\n<21>.bir,Josè,\n<22>.bir,Josè,\nblank.pgm,,"
        "\n";
};

TEST_F(Evaluate, CountsPairsAndWritesAPageThatStandsAlone) {
    const auto [status, report] = run(plain, "--report " + scratch / "page.html");
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("failed_to_acquire"), 1);
    EXPECT_EQ(report.at("genuine_pairs"), 2);
    EXPECT_EQ(report.at("impostor_pairs"), 4);
    EXPECT_EQ(report.at("eer"), 0);
    EXPECT_GT(report.at("eer_interval").at(1).to_number<double>(), 0.5);
    EXPECT_THAT(contents(scratch / "page.html"), AllOf(HasSubstr("DET curve"), HasSubstr("&#60;11&#62;"),
                                                       Not(HasSubstr("<11>")), Not(HasSubstr("://"))));
}

TEST_F(Evaluate, WrongLabelsShowAsErrors) {
    EXPECT_GE(run("file,subject\n<11>.bir,a\n<12>.bir,b\n<21>.bir,a\n<22>.bir,b")
                  .report.at("eer")
                  .to_number<double>(),
              0.5);
    EXPECT_EQ(run("file,subject\n<11>.bir,a\n<12>.bir,a").status, 1);
}

TEST_F(Evaluate, ReadsWhatSpreadsheetsSave) {
    const json::object expected = run(plain).report;
    const std::string windows =
        "Hands, kiosk 4;;\r\n;;\r\nFile; SUBJECT "
        ";Ppcm\r\n\"<11>.bir\";Jos\xE9;23,6\r\n.\\<12>.bir;\"JOS\xC9\"\r\n;;\r\n"
        "<21>.bir;Jos\xE8;\r\n<22>.bir;Jos\xE8;\r\nblank.pgm;;\r\n";
    std::string utf16 = "\xFF\xFE";
    for (const char letter : windows) {
        utf16 += {letter == ';' ? '\t' : letter, '\0'};
    }
    for (const std::string& saved : {"\xEF\xBB\xBF" + plain, windows, utf16}) {
        EXPECT_EQ(run(saved).report, expected);
    }
}

TEST_F(Evaluate, AMistakeNamesItsLine) {
    const std::vector<std::pair<std::string, const char*>> mistakes = {
        {"", "file and subject"},
        {"file,subject\n\nnone.png,a", "line 3: there is no file"},
        {"file,subject,ppcm\n<11>.bir,a,23,6", "line 2: it has more cells"},
        {"file,subject,ppcm\n<11>.bir,a,nan", "line 2: ppcm"},
        {"file,subject\n<11>.bir,é\n<12>.bir,\xE9", "line 3: the subject has a damaged"},
        {"file,subject,side\n<11>.bir,a,top", "line 2: side"},
        {"file,subject\n<11>.bir,\"a\n<12>.bir,a", "line 2: a quote"},
        {"file,subject\n<11>.bir,a\n./<11>.bir,a", "line 3: it lists the same file as line 2"}};
    for (const auto& [manifest, words] : mistakes) {
        const auto [status, report] = run(manifest);
        EXPECT_EQ(status, 2);
        EXPECT_THAT(proto::text_at(report, "message"), HasSubstr(words));
    }
}

}  // namespace
}  // namespace handspan::tests
