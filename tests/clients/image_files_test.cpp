#include <gmock/gmock.h>

#include <filesystem>
#include <string>

#include "codecs/image_file.h"
#include "proto/cbeff/ber.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

class BroughtFiles : public testing::Test {
protected:
    BroughtFiles() { codecs::write_png(scratch / "hand.png", simulated_frame(1)); }

    void make(const std::string& command) const {
        const CommandResult result = shell("cd " + scratch / "" + " && " + command);
        ASSERT_EQ(result.status, 0) << result.err;
    }

    Scratch scratch;
};

TEST_F(BroughtFiles, AFoldersImagesAreAllEncodedAndItsOtherFilesNamed) {
    make(
        "mkdir -p phone/more && heif-enc -p preset=ultrafast hand.png -o phone/A.HEIC && cwebp hand.png -o "
        "phone/B && "
        "ffmpeg -i hand.png -s 64x48 phone/A.MOV && cp hand.png phone/C.txt && echo x | tee phone/.DS_Store "
        "phone/A.AAE");
    const std::string command = "encode " + scratch / "phone" + " -o " + scratch / "out/";
    const auto [status, report] = handspan_json(command);
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("encoded"), 3);
    EXPECT_EQ(report.at("skipped").as_array().size(), 4);
    const CommandResult result = run_handspan(command);
    EXPECT_THAT(result.out, HasSubstr("0 failed, 4 files skipped"));
    EXPECT_THAT(result.err, testing::AllOf(HasSubstr(".DS_Store"), HasSubstr("A.AAE"),
                                           HasSubstr("A.MOV: this is a video")));

    const Daemon replay("--camera replay:" + scratch / "phone");
    EXPECT_EQ(replay.command("capture -o " + scratch / "live.bir").status, 0);
    EXPECT_EQ(run_handspan("compare " + scratch / "live.bir " + scratch / "out/C.bir").status, 0);
    EXPECT_THAT(replay.log(), HasSubstr("A.AAE"));
}

TEST_F(BroughtFiles, EachPageIsAnImageAndOneOutputTakesTheFirstUsable) {
    make("convert -size 640x480 xc:grey hand.png -depth 8 -compress None a.tif");
    const auto [status, report] = handspan_json("encode " + scratch / "a.tif" + " -o " + scratch / "a.hnd");
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("page"), 2);
    EXPECT_THAT(proto::text_at(report, "note"), HasSubstr("page 2 of 2"));

    const CommandResult each =
        run_handspan("encode " + scratch / "a.tif" + " --extension hnd -o " + scratch / "out/");
    EXPECT_EQ(each.status, 0);
    EXPECT_THAT(each.err, HasSubstr("a.tif, page 1: no usable hand"));
    EXPECT_EQ(contents(scratch / "out/a-page2.hnd"), contents(scratch / "a.hnd"));

    EXPECT_EQ(
        handspan_json("encode " + scratch / "a.tif --vascular -o " + scratch / "v.bir").report.at("page"), 2);

    const std::string manifest = scratch.write("a.csv", "file,subject\na.tif,a\nhand.png,a\n");
    EXPECT_THAT(run_handspan("evaluate " + manifest).err, HasSubstr("its row stands for page 2"));
}

TEST_F(BroughtFiles, ARecordInAPassportsDataGroupIsConvertedAndImported) {
    const Bytes record = simulated_record(1);
    Bytes group;
    proto::append_ber(group, 0x63, record);
    write_file(scratch / "group", group);
    EXPECT_EQ(run_handspan("convert " + scratch / "group" + " -o " + scratch / "a.bir").status, 0);
    EXPECT_EQ(contents(scratch / "a.bir"), as_text(record));
    const Daemon daemon("--camera sim");
    const JsonResult imported = daemon.command("import alice " + scratch / "group");
    EXPECT_EQ(imported.status, 0) << imported.report;
}

TEST(Decoders, AreNotLoadedAtTheStart) {
    for (const char* name : {"handspand", "handspan"}) {
        EXPECT_THAT(
            shell("readelf -d " + program(name)).out,
            testing::AllOf(HasSubstr("NEEDED"), testing::Not(testing::ContainsRegex("libheif|libwebp"))));
    }
    const Daemon daemon("--camera sim");
    EXPECT_THAT(shell("cat /proc/" + std::to_string(daemon.pid()) + "/maps").out,
                testing::AllOf(HasSubstr("libc.so"), testing::Not(HasSubstr("libheif"))));
}

TEST_F(BroughtFiles, AnImageThatDoesNotFitInMemoryIsRefusedInPlainWords) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "a sanitizer needs more address space than the limit";
#endif
    make(
        "convert hand.png -resize 8x8 a.tif && tiffset -s 278 9000 a.tif && tiffset -s 256 12000 a.tif && "
        "tiffset -s 257 9000 a.tif");
    make(
        "ffmpeg -f lavfi -i color=s=6000x5000 -frames 1 -pix_fmt rgb24 -c:v jpeg2000 a.jp2 && "
        "tail -c +$(($(grep -abo jp2c a.jp2 | cut -d: -f1) + 5)) a.jp2 >a.j2k");
    for (const std::string name : {"a.tif", "a.jp2", "a.j2k"}) {
        const CommandResult result = shell("ulimit -v 300000; " + program("handspan") + " encode " +
                                           scratch / name + " -o " + scratch / "a.bir");
        EXPECT_EQ(result.status, 2);
        EXPECT_THAT(result.err,
                    HasSubstr(name + ": there is not enough memory to read this image. Scale it"));
    }
}

TEST_F(BroughtFiles, ABareRecordOfAnotherPartOfTheStandardIsNamed) {
    using namespace std::string_literals;
    for (const auto& [identifier, part] : {std::pair("FMR", "2"),
                                           {"FSP", "3"},
                                           {"FIR", "4"},
                                           {"FAC", "5"},
                                           {"IIR", "6"},
                                           {"SDI", "7"},
                                           {"FSK", "8"},
                                           {"SPD", "11"}}) {
        const std::string file = scratch.write("a", identifier +
                                                        "\0"
                                                        "020\0\0\0\0\x40"s +
                                                        std::string(52, '\0'));
        const std::string name = "ISO/IEC 19794-"s + part;
        EXPECT_EQ(proto::text_at(handspan_json("inspect " + file).report, "format"), name);
        EXPECT_THAT(run_handspan("convert " + file + " -o " + scratch / "a.bir").err, HasSubstr(name));
        EXPECT_THAT(run_handspan("compare " + scratch / "a " + scratch / "a").err,
                    HasSubstr("no hand geometry block"));
    }
}

TEST_F(BroughtFiles, AWrongValueInAnExportsIndexIsNamed) {
    const Daemon daemon("--camera sim");
    const std::string start = R"({"version": 1, "subjects": [{"subject": "a", "file": "a"}, )";
    for (const auto& [rest, cause] :
         {std::pair(R"({"subject": "b", "file": "b", "threshold": "40"}]})",
                    R"(entry 2 of "subjects", "threshold" must be a number, without quotes)"),
          {R"({"subject": "b", "file": "b", "expires": 1.5}]})", R"("expires" must be a whole number.)"},
          {R"({"subject": 7, "file": "b"}]})", R"("subject" must be text in quotes)"},
          {R"({"subject": "b"}]})", R"("file" is missing)"},
          {R"(7]})", "it must be an object"},
          {R"(], "deletions": [{"subject": "b", "deletions": "x", "time": "1"}]})",
           R"(entry 1 of "deletions", "time" must be)"},
          {R"(], "deletions": 1})", R"("deletions" must be a list)"},
          {"{", "is not JSON"}}) {
        scratch.write("subjects.json", start + rest);
        const JsonResult result = daemon.command("import " + scratch / "");
        EXPECT_EQ(result.status, 2);
        EXPECT_THAT(proto::text_at(result.report, "message"), HasSubstr(cause));
    }
}

}  // namespace
}  // namespace handspan::tests
