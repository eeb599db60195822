#include <gmock/gmock.h>

#include "base/text.h"
#include "proto/varlink/message.h"

namespace handspan::proto::varlink {
namespace {

using namespace std::string_literals;

TEST(Framer, FindsMessagesHoweverTheStreamIsCut) {
    const std::string stream = "first\0\0third\0rest"s;
    for (std::size_t step = 1; step <= stream.size(); ++step) {
        Framer framer(5);
        std::vector<std::string> messages;
        for (std::size_t at = 0; at < stream.size(); at += step) {
            framer.append(stream.substr(at, step));
            while (const auto message = framer.next()) {
                messages.push_back(*message);
            }
        }
        EXPECT_THAT(messages, testing::ElementsAre("first", "", "third"));
        EXPECT_FALSE(framer.empty());
    }
}

TEST(Framer, RefusesALongMessageBeforeItEnds) {
    Framer framer(5);
    framer.append("sixsix");
    EXPECT_THROW(framer.next(), Error);
}

TEST(VarlinkRequest, NullAndFalseMeanAbsent) {
    const Request request = parse_request(R"({"method":"a.B","parameters":null,"more":false,"oneway":null})");
    EXPECT_EQ(serialise(request), R"({"method":"a.B","parameters":{}})"s + '\0');
}

TEST(VarlinkRequest, WhatIsNoCallIsRefused) {
    for (const std::string& text :
         {""s, "[]"s, "{}"s, R"({"method":1})"s, R"({"method":"a.B","more":1})"s, R"({"method":"a.B"} x)"s,
          R"({"method":"a.B","parameters":[]})"s, "{\"method\":\"\xFF\"}"s,
          R"({"method":"a.B","x":)" + std::string(20, '[') + std::string(20, ']') + "}"}) {
        EXPECT_THROW(parse_request(text), Error) << text;
    }
}

TEST(VarlinkReply, HasOnlyTheKeysThatApply) {
    EXPECT_EQ(serialise(Reply{}), R"({"parameters":{}})"s + '\0');
    EXPECT_EQ(serialise(Reply{.continues = true}), R"({"parameters":{},"continues":true})"s + '\0');
    EXPECT_EQ(serialise(reader_error("Busy", "Wait.").reply()),
              R"({"error":"org.handspan.reader.Busy","parameters":{"message":"Wait."}})"s + '\0');
}

TEST(JsonText, IsPlainAndAlwaysParses) {
    const json::value value = {{"a\"", json::array{601.1, -3, nullptr, true, HUGE_VAL}}, {"b", "x\n\xFF"}};
    EXPECT_EQ(to_json_text(value), "{\"a\\\"\":[601.1,-3,null,true,null],\"b\":\"x\\n\uFFFD\"}");
}

TEST(TextFile, ReadsTheSameHoweverItWasSaved) {
    for (const std::string& saved : {"a\u00E9\n"s, "\xEF\xBB\xBF"s + "a\u00E9\r\n", "a\u00E9\r"s,
                                     "\xFF\xFE"s + "a\0\xE9\0\r\0\n\0"s, "\0a\0\xE9\0\n"s}) {
        EXPECT_EQ(text_of_file(Bytes(saved.begin(), saved.end())), "a\u00E9\n");
    }
}

}  // namespace
}  // namespace handspan::proto::varlink
