#include <gmock/gmock.h>

#include <csignal>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include <sys/socket.h>
#include "base/text.h"
#include "codecs/image_file.h"
#include "codecs/samples.h"
#include "proto/record/record_file.h"
#include "tests/daemon/calls.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using namespace proto::varlink;
using proto::text_at;
using testing::HasSubstr;

proto::RecordFile record_in(const json::object& reply) {
    return proto::read_record_file(from_base64(text_at(reply, "record")).value_or(Bytes()))
        .value_or(proto::RecordFile());
}

/// A reader at which no capture can succeed.
class HandOffTheFrame : public testing::Test {
protected:
    static std::string picture_in(const Scratch& folder) {
        codecs::write_png(folder / "hand.png", simulated_frame(1).colRange(260, 1280));
        return folder / "hand.png";
    }

    /// Returns once the call has the reader.
    static void occupy(Client& client) {
        client.send(request("Capture", {{"timeout_ms", 600000}}, true));
        ASSERT_TRUE(client.receive().continues);
    }

    Scratch scratch;
    Daemon daemon{"--camera replay:" + picture_in(scratch)};
};

TEST(Capture, AnswersOnceWithAConformingRecord) {
    const Daemon daemon("--camera sim --ppcm 45");
    const Reply reply = first_reply(daemon, request("Capture"));
    EXPECT_FALSE(reply.continues);
    EXPECT_EQ(text_at(reply.parameters, "hand"), "right");
    EXPECT_EQ(text_at(reply.parameters, "source"), "sim");
    EXPECT_FALSE(reply.parameters.contains("outline"));
    EXPECT_GT(reply.parameters.at("measures").at("regularity").as_int64(), 0);

    const proto::RecordFile file = record_in(reply.parameters);
    EXPECT_EQ(file.wrapper, proto::Wrapper::tlv);
    EXPECT_TRUE(file.violations.empty());
    const proto::View view = file.blocks.at(0).hand.value_or(proto::HandRecord()).views.at(0);
    EXPECT_EQ(view.resolution_ppcm, 45);
    EXPECT_EQ(reply.parameters.at("quality"), view.quality);
}

TEST(Capture, TakesWrapperAndChainCode) {
    const Daemon daemon("--camera sim");
    const proto::RecordFile file =
        record_in(daemon.connect().call("Capture", {{"wrap", "none"}, {"fcc", 4}}));
    EXPECT_EQ(file.wrapper, proto::Wrapper::none);
    EXPECT_EQ(file.blocks.at(0).hand.value_or(proto::HandRecord()).views.at(0).chain_code,
              proto::ChainCode::four_way);
}

TEST(Capture, StreamsEachNewHintAndTheOutlineIfAsked) {
    const Daemon daemon("--camera sim");
    Client client = daemon.connect();
    std::vector<std::string> hints;
    client.call("Capture", {}, [&](const json::object& reply) { hints.push_back(text_at(reply, "hint")); });
    EXPECT_THAT(hints, testing::ElementsAre("place_hand", "hold_still"));

    int outlines = 0;
    const json::object last = client.call("Capture", {{"outline", true}}, [&](const json::object& reply) {
        outlines += reply.contains("outline") && reply.at("outline").as_array().size() == 256 ? 1 : 0;
    });
    // Two frames of sliding in, then all but the last of four at rest.
    EXPECT_EQ(outlines, 5);
    EXPECT_GT(last.at("outline").as_array().size(), 256);
}

/// A slow machine may need a longer deadline to get as far as the hint.
json::object timeout_with_hint(const Daemon& daemon, const std::string& hint,
                               const Client::Progress& progress) {
    json::object reply;
    for (int timeout_ms = 500; timeout_ms <= 32000 && text_at(reply, "hint") != hint; timeout_ms *= 2) {
        reply = answer_to(daemon, "Capture", {{"timeout_ms", timeout_ms}}, progress);
    }
    EXPECT_EQ(text_at(reply, "error"), "Timeout");
    EXPECT_EQ(text_at(reply, "hint"), hint);
    return reply;
}

/// A record states at most 255 pixels per cm, so at this resolution its silhouette is only a few pixels wide.
TEST(Capture, WaitsOnWithoutALiftIfTheMatcherRefusesTheView) {
    // A still picture, because the simulated person soon moves, and the hint at the deadline is then
    // hold_still.
    const Scratch scratch;
    codecs::write_png(scratch / "hand.png", simulated_frame(1));
    const Daemon daemon("--ppcm 10000 --camera replay:" + scratch / "hand.png");
    timeout_with_hint(daemon, "spread_fingers",
                      [](const json::object& progress) { EXPECT_NE(progress.at("hint"), "lift_hand"); });
}

TEST(Capture, NamesTheFingersOfAHintAlsoInTheTimeout) {
    const Scratch scratch;
    cv::Mat frame = simulated_frame(2);
    const imaging::Finger ring = imaging::placement_in(frame).shape.fingers[imaging::ring_finger];
    // A coin in the skin's colour lies against the fingertip.
    cv::circle(frame, ring.tip + ring.axis * 40.5F, 43, frame.at<cv::Vec3b>(ring.tip - ring.axis * 135),
               cv::FILLED, cv::LINE_AA);
    codecs::write_png(scratch / "hand.png", frame);
    const Daemon daemon("--camera replay:" + scratch / "hand.png");
    json::object named;
    const json::object reply = timeout_with_hint(daemon, "uncover_finger", [&](const json::object& progress) {
        if (progress.contains("hint_fingers")) {
            named = progress;
        }
    });
    EXPECT_EQ(named.at("hint_fingers"), json::array{"ring"});
    EXPECT_EQ(reply.at("hint_fingers"), named.at("hint_fingers"));
    EXPECT_THAT(text_at(reply, "message"), HasSubstr("Your ring finger"));
}

TEST_F(HandOffTheFrame, TheDeadlineEndsTheCallWithTheHint) {
    Client client = daemon.connect();
    Reply reply;
    // A slow machine may not have looked at a frame by the first deadline.
    EXPECT_TRUE(eventually([&] {
        client.send(request("Capture", {{"timeout_ms", 300}}));
        reply = client.receive();
        return text_at(reply.parameters, "hint") != "place_hand";
    }));
    EXPECT_EQ(reply.error, "org.handspan.reader.Timeout");
    EXPECT_EQ(text_at(reply.parameters, "hint"), "out_of_frame");
    EXPECT_EQ(daemon.status().at("busy"), false);
}

TEST_F(HandOffTheFrame, OthersGetBusyAndStatusStillAnswers) {
    Client owner = daemon.connect();
    occupy(owner);
    EXPECT_EQ(first_reply(daemon, request("Capture")).error, "org.handspan.reader.Busy");
    EXPECT_EQ(daemon.status().at("busy"), true);
    EXPECT_EQ(daemon.command("capture -o " + scratch / "a.bir").status, 3);
}

TEST_F(HandOffTheFrame, AHangUpFreesTheReaderAtOnce) {
    for (int i = 0; i < 50; ++i) {
        Client client = daemon.connect();
        occupy(client);
    }
    EXPECT_TRUE(eventually([&] { return daemon.status().at("busy") == false; }));
}

TEST_F(HandOffTheFrame, AHangUpIsNoticedAfterTheClientStoppedSending) {
    {
        Client client = daemon.connect();
        client.send(request("Capture", {{"timeout_ms", 600000}}));
        ::shutdown(client.descriptor(), SHUT_WR);
        ASSERT_TRUE(eventually([&] { return daemon.status().at("busy") == true; }));
    }
    EXPECT_TRUE(eventually([&] { return daemon.status().at("busy") == false; }));
}

TEST_F(HandOffTheFrame, SigtermTellsTheCallerAndRemovesTheSocket) {
    Client client = daemon.connect();
    client.send(request("Capture", {{"timeout_ms", 600000}}));
    ASSERT_TRUE(eventually([&] { return daemon.status().at("busy") == true; }));
    EXPECT_EQ(daemon.stop(SIGTERM), 0);
    EXPECT_EQ(client.receive().error, "org.handspan.reader.Stopping");
    EXPECT_FALSE(std::filesystem::exists(daemon.socket()));
}

TEST_F(HandOffTheFrame, TheCommandExitsWithACleanNoAndWritesNothing) {
    const JsonResult result = daemon.command("capture --timeout-ms 200 -o " + scratch / "a.bir");
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(result.report.contains("hint"));
    EXPECT_FALSE(std::filesystem::exists(scratch / "a.bir"));
}

TEST(Socket, CallsSentTogetherAreAnsweredInOrderAfterTheClientStoppedSending) {
    const Daemon daemon("--camera sim");
    Client client = daemon.connect();
    const std::string unanswered = serialise(Request{.method = "org.handspan.reader.Status", .oneway = true});
    client.send(request("Capture") + unanswered + request("Nothing") + request("Status"));
    ::shutdown(client.descriptor(), SHUT_WR);
    EXPECT_TRUE(client.receive().parameters.contains("record"));
    EXPECT_EQ(client.receive().error, "org.varlink.service.MethodNotFound");
    EXPECT_EQ(text_at(client.receive().parameters, "simd"), proto::simd_target());
    EXPECT_THROW(client.receive(), Unreachable);
}

TEST(Socket, AWrongParameterIsNamed) {
    const Daemon daemon("--camera sim");
    const std::vector<std::pair<std::string, json::value>> wrong = {
        {"fcc", 6},          {"fcc", "8"},   {"wrap", "zip"}, {"timeout_ms", 0}, {"timeout_ms", 600001},
        {"timeout_ms", 1.5}, {"outline", 1}, {"timeout", 5}};
    for (const auto& [name, value] : wrong) {
        const Reply reply = first_reply(daemon, request("Capture", {{name, value}}));
        EXPECT_EQ(reply.error, "org.varlink.service.InvalidParameter");
        EXPECT_EQ(text_at(reply.parameters, "parameter"), name);
        EXPECT_THAT(text_at(reply.parameters, "message"), HasSubstr(name));
    }
}

TEST(Socket, VarlinksOwnErrorsSayWhatIsAllowed) {
    const Daemon daemon("--camera sim");
    const std::vector<std::pair<std::string, std::string>> expected = {
        {request("Capture", {{"timeout_ms", 0}}), "a whole number from 1 to 600000"},
        {request("Capture", {{"wrap", "zip"}}), R"(["tlv","xml","none"])"},
        {request("Capture", {{"timeout", 1}}), "takes timeout_ms, wrap"},
        {request("Capture", {{"impaired_fingers", json::array{"toe"}}}), "thumb, index"},
        {request("Status", {{std::string(5000, 'x'), 1}}), "x...\" is unknown. This method takes none"},
        {request("Verify"), "is missing"},
        {request("Preview", {{"picture_side", 159}}), "160 to 2048"},
        {request("Nothing"), "GetInterfaceDescription"},
        {serialise(Request{"org.other.Call"}), "org.handspan.reader"}};
    for (const auto& [bytes, words] : expected) {
        EXPECT_THAT(text_at(first_reply(daemon, bytes).parameters, "message"), HasSubstr(words));
    }
}

TEST(Preview, SendsASharpPictureThatIsNeverEnlarged) {
    const Daemon daemon("--camera sim");
    for (const auto& [side, size] : {std::pair(640, cv::Size(640, 480)), {2048, {1280, 960}}}) {
        const json::object reply = answer_to(daemon, "Preview", {{"picture_side", side}});
        EXPECT_FALSE(reply.contains("picture"));
        const cv::Mat picture =
            codecs::decode_samples(from_base64(text_at(reply, "jpeg")).value_or(Bytes()), "jpeg").pixels;
        EXPECT_EQ(picture.size(), size);
        EXPECT_FALSE(shows_no_hand(imaging::analyse(picture)));
    }
}

TEST(Socket, DescribesItself) {
    const Daemon daemon("--camera sim");
    const auto describe = [&](const char* name) {
        return first_reply(
            daemon, serialise(Request{"org.varlink.service.GetInterfaceDescription", {{"interface", name}}}));
    };
    EXPECT_EQ(
        first_reply(daemon, serialise(Request{"org.varlink.service.GetInfo"})).parameters.at("interfaces"),
        (json::array{"org.varlink.service", "org.handspan.reader"}));
    EXPECT_EQ(text_at(describe("org.handspan.reader").parameters, "description"),
              contents(project("proto/varlink/org.handspan.reader.varlink")));
    EXPECT_EQ(describe("org.other").error, "org.varlink.service.InterfaceNotFound");
    EXPECT_EQ(first_reply(daemon, serialise(Request{"org.other.Call"})).error,
              "org.varlink.service.InterfaceNotFound");
}

TEST(Socket, AnIndependentClientIntrospectsAndStreams) {
    const Daemon daemon("--camera sim");
    const Scratch scratch;
    const CommandResult result =
        shell("GO111MODULE=off GOPATH=/usr/share/gocode CGO_ENABLED=0 GOCACHE=" + scratch / "cache" +
              " go run '" + project("tests/daemon/varlink_client.go").string() + "' " + daemon.socket());
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_THAT(result.out,
                testing::AllOf(HasSubstr("product handspand\n"), HasSubstr("org.varlink.service.GetInfo\n"),
                               HasSubstr("org.handspan.reader.Capture\n"),
                               HasSubstr("hint place_hand\nhint hold_still\nrecord 7f61\n"),
                               HasSubstr("refused fcc\n")));
}

TEST(Socket, AMessageWithoutAnEndIsToldSo) {
    const Daemon daemon("--camera sim");
    Client unfinished = daemon.connect();
    unfinished.send(R"({"method":"org.handspan.reader.Status"})");
    EXPECT_EQ(daemon.status().at("busy"), false);
    ::shutdown(unfinished.descriptor(), SHUT_WR);
    EXPECT_THAT(text_at(unfinished.receive().parameters, "message"), HasSubstr("zero byte"));
}

TEST(SocketFile, AStaleOneIsReplacedAndALiveOneIsNot) {
    Daemon first("--camera sim");
    const std::string second = "'" + program("handspand") + "' --camera sim --state " + first.socket() +
                               ".state --socket " + first.socket();
    const CommandResult refused = shell(second);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("already listening"));
    EXPECT_EQ(first.status().at("source"), "sim");

    first.stop(SIGKILL);
    ASSERT_TRUE(std::filesystem::exists(first.socket()));
    const std::string ask = "'" + program("handspan") + "' status --socket " + first.socket();
    const CommandResult replaced =
        shell(second + " & for i in $(seq 600); do " + ask + " && break; sleep 0.1; done; kill $!; wait $!");
    EXPECT_EQ(replaced.status, 0);
    EXPECT_THAT(replaced.out, HasSubstr("ready"));
}

TEST(SocketFile, AnotherKindOfFileIsLeftAlone) {
    const Scratch scratch;
    const std::string path = scratch.write("notes", "precious");
    EXPECT_EQ(shell("'" + program("handspand") + "' --camera sim --socket " + path).status, 2);
    EXPECT_EQ(contents(path), "precious");
}

TEST(Flags, OverrideTheSettingsFile) {
    const Scratch scratch;
    const Daemon daemon("--ppcm 30 --config " +
                        scratch.write("a.toml", "camera.source = 'sim'\n[reader]\nside = 'palm'\nppcm = 20"));
    EXPECT_EQ(daemon.status().at("side"), "palm");
    EXPECT_EQ(daemon.status().at("ppcm"), 30);
}

}  // namespace
}  // namespace handspan::tests
