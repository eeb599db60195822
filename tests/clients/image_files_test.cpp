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

}  // namespace
}  // namespace handspan::tests
