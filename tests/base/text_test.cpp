#include "base/text.h"

#include "tests/support/property.h"

namespace handspan {
namespace {

TEST(Text, PrintableKeepsLettersAndEscapesWhatATerminalWouldObey) {
    EXPECT_EQ(printable("Zoë 手"), "Zoë 手");
    EXPECT_EQ(printable("a\x1B[2J\n\xC2\x9B\xFF"), "a\\x1B[2J\\x0A\\xC2\\x9B\\xFF");
}

TEST(Text, ValidUtf8ReplacesOverlongSurrogateAndCutSequences) {
    EXPECT_EQ(valid_utf8("é\xC0\x80"), "é\uFFFD\uFFFD");
    EXPECT_EQ(valid_utf8("\xED\xA0\x80"), "\uFFFD\uFFFD\uFFFD");
    EXPECT_EQ(valid_utf8("\xE6\x89"), "\uFFFD\uFFFD");
}

TEST(Text, Base64RoundTripsAndRefusesJunk) {
    EXPECT_EQ(to_base64(Bytes{'H', 'N', 'D', 0}), "SE5EAA==");
    EXPECT_EQ(from_base64("SE5E!A=="), std::nullopt);
    EXPECT_EQ(from_base64("SE5"), std::nullopt);
    expect_property([](const Bytes& bytes) { RC_ASSERT(from_base64(to_base64(bytes)) == bytes); });
}

}  // namespace
}  // namespace handspan
