#include <gmock/gmock.h>

#include <regex>

#include "base/file.h"
#include "codecs/image_file.h"
#include "tests/daemon/calls.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST(CommandLine, EveryHelpIsInPlainWordsAndHasAnExample) {
    const std::string overview = run_handspan("help").out;
    EXPECT_EQ(overview, run_handspan("--help").out);
    EXPECT_THAT(overview, AllOf(HasSubstr("for kiosk developers:\n  capture"), HasSubstr("for technicians:"),
                                HasSubstr("for operators:")));
    std::vector<std::string> commands = {"calibrate lens", "calibrate target"};
    const std::regex listed(R"(\n  ([a-z][a-z-]+)  )");
    for (std::sregex_iterator name(overview.begin(), overview.end(), listed), end; name != end; ++name) {
        commands.push_back(name->str(1));
    }
    ASSERT_GT(commands.size(), 25);
    std::string all = overview;
    for (const std::string& command : commands) {
        const CommandResult help = run_handspan("help " + command);
        EXPECT_EQ(help.status, 0);
        EXPECT_THAT(help.out,
                    AllOf(HasSubstr("Usage: handspan " + command), HasSubstr("\n  handspan " + command)));
        all += help.out;
    }
    EXPECT_EQ(run_handspan("verify --help").out, run_handspan("help verify").out);
    for (const char* other : {"handspand", "handspan-sync", "handspan-web"}) {
        all += shell(program(other) + " --help").out;
    }
    for (const char* jargon : {"INT:", " INT ", "TEXT:", "FLOAT", "REQUIRED", "Excludes", "Needs:", "(1x)",
                               " x 2", "Positionals", "SUBCOMMAND", "{"}) {
        EXPECT_THAT(all, Not(HasSubstr(jargon)));
    }
    EXPECT_THAT(all, AllOf(HasSubstr("--side back|palm"), HasSubstr("import [ID] FILE"),
                           HasSubstr("--listen IP:PORT")));
}

TEST(CommandLine, AMistakeIsNamedAndGetsASuggestion) {
    for (const auto& [arguments, message] :
         {std::pair("verfy alice",
                    "There is no command \"verfy\". Did you mean verify? See handspan --help."),
          {"verfy --help", "Did you mean verify?"},
          {"help enrol", "Did you mean enroll?"},
          {"lsit delete", "Did you mean list?"},
          {"calibrate lnes photos", "Did you mean lens? See handspan calibrate --help."},
          {"frobnicate", "There is no command \"frobnicate\". See"},
          {"enroll alice --repalce", "There is no option --repalce here. Did you mean --replace?"},
          {"verify Ann van Lee", "too many arguments: van Lee."},
          {"capture -o a.bir --timeout-ms 0", "--timeout-ms: give a whole number from 1 to 600000, not 0."},
          {"encode a.png -o a.bir --side top", "--side: give one of back,palm, not top."},
          {"verify alice --socket", "--socket needs a value."},
          {"simulate --present --absent", "cannot be given together with"}}) {
        const CommandResult result = run_handspan(arguments);
        EXPECT_EQ(result.status, 2) << arguments;
        EXPECT_THAT(result.err, HasSubstr(message));
    }
    EXPECT_EQ(handspan_json("verfy").report.at("error"), "BadUsage");
    const CommandResult unquoted =
        shell(program("handspan-sync") + " status --database host=db password=hunter2");
    EXPECT_THAT(unquoted.err, AllOf(HasSubstr("in quotes"), Not(HasSubstr("hunter2"))));
}

TEST(CommandLine, SocketAndJsonMayComeBeforeTheCommand) {
    const Daemon daemon("--camera sim");
    const std::string socket = "--socket " + daemon.socket();
    EXPECT_THAT(run_handspan("--json " + socket + " list").out, testing::StartsWith(R"({"subjects":[])"));
    EXPECT_EQ(run_handspan("--socket /absent status " + socket).status, 0);
    EXPECT_EQ(run_handspan("--socket /absent status").status, 3);
    EXPECT_THAT(run_handspan(socket + " inspect absent.bir").err, HasSubstr("absent.bir"));
    EXPECT_EQ(daemon.command("audit").report.at("entries").at(0).at("outcome"), "done");
}

TEST(CommandLine, ADashIsStandardInputOrOutput) {
    const Scratch scratch;
    const Daemon daemon("--camera sim");
    codecs::write_png(scratch / "hand.png", simulated_frame(1));
    const auto piped = [&](const std::string& line) {
        return shell("cd " + scratch / "" + "; h() { " + program("handspan") + " --socket " +
                     daemon.socket() + " \"$@\"; }; " + line);
    };
    const CommandResult encoded =
        piped("h encode hand.png -o a.bir >/dev/null; cat hand.png | h encode - -o -");
    EXPECT_EQ(encoded.out, contents(scratch / "a.bir"));
    EXPECT_THAT(encoded.err, HasSubstr("quality"));
    for (const char* line :
         {"h inspect - --draw - <a.bir | head -c 4 | grep -qa PNG",
          "h encode - -o o/ <hand.png && test -f o/stdin.bir", "cat a.bir | h compare a.bir -",
          "h capture -o - | h inspect -", "h convert - -o - --extension xml <a.bir | grep -q '</BIR>'",
          "h enroll alice -o - | h import --allow-duplicate bob -", "h export bob -o - | h verify --record -",
          "cp a.bir ./-; h inspect ./- </dev/null"}) {
        const CommandResult result = piped(line);
        EXPECT_EQ(result.status, 0) << line << result.err;
    }
    for (const auto& [line, message] : {std::pair("h inspect - </dev/null", "empty"),
                                        {"h import - <a.bir", "Give an ID"},
                                        {"h capture -o - --json", "--json"},
                                        {"h export --all -o -", "folder"},
                                        {"h encode hand.png hand.png -o -", "folder"},
                                        {"h backup -o -", "Name a file"},
                                        {"h capture -o - >/dev/full", "No space"}}) {
        const CommandResult result = piped(line);
        EXPECT_EQ(result.status, 2) << line;
        EXPECT_THAT(result.out + result.err, HasSubstr(message));
    }
}

TEST(SimilarIds, StayDistinctButAreNamed) {
    const Daemon daemon("--camera sim");
    const std::string id = "Zo\u00EB Lee";
    EXPECT_EQ(answer_to(daemon, "Import", import_of(id, 1)).at("similar_id"), nullptr);
    for (const std::string& other :
         std::vector<std::string>{"Zoe\u0308 Lee", "ZO\u00CB LEE", id + " ", id + "\r", "\uFEFF" + id,
                                  "Zo\u00EB\u00A0Lee", id + '\0'}) {
        const json::object missing = answer_to(daemon, "Verify", {{"subject", other}});
        EXPECT_EQ(missing.at("error"), "NoSuchSubject");
        EXPECT_EQ(proto::text_at(missing, "similar_id"), id) << escaped(other);
        EXPECT_EQ(proto::text_at(answer_to(daemon, "Import", import_of(other, 2)), "similar_id"), id);
        EXPECT_EQ(error_of(daemon, "Delete", {{"subject", other}}), "");
    }
    EXPECT_EQ(answer_to(daemon, "Export", {{"subject", "Zoe Lee"}}).at("similar_id"), nullptr);
    EXPECT_EQ(
        proto::text_at(answer_to(daemon, "Enroll", {{"subject", "zo\u00EB lee"}, {"allow_duplicate", true}}),
                       "similar_id"),
        id);
    EXPECT_EQ(error_of(daemon, "Delete", {{"subject", id}}), "");
    EXPECT_EQ(answer_to(daemon, "Export", {{"subject", id}}).at("similar_id"), "zo\u00EB lee");
}

TEST(SimilarIds, OneWithAZeroByteGetsAWarningThatSaysHowToDeleteIt) {
    const Scratch scratch;
    const Daemon daemon("--camera sim");
    const std::string socket = " --socket " + daemon.socket();
    write_file(scratch / "a.bir", simulated_record(1));
    const auto import_version = [&](const std::string& version) {
        scratch.write("subjects.json", R"({"version":)" + version +
                                           R"(,"subjects":[{"subject":"Ann\u0000","file":"a.bir"}]})");
        return run_handspan("import " + scratch / "" + socket);
    };
    EXPECT_THAT(import_version("1.0").err, HasSubstr(R"(--escaped 'Ann\x00')"));
    EXPECT_EQ(import_version(R"("1")").status, 0);
    EXPECT_THAT(import_version("2").err, HasSubstr("newer"));
    EXPECT_THAT(run_handspan("delete Ann" + socket).err, HasSubstr(R"(--escaped 'Ann\x00')"));
    EXPECT_EQ(daemon.command(R"(delete 'Ann\x00')").status, 2);
    EXPECT_EQ(daemon.command(R"(delete 'Ann\x00' --escaped)").status, 0);
    EXPECT_EQ(daemon.command("list").report.at("subjects"), json::array());
}

}  // namespace
}  // namespace handspan::tests
