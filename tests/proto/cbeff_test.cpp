#include "proto/cbeff/ber.h"
#include "proto/cbeff/signature.h"
#include "proto/cbeff/tlv.h"
#include "proto/record/rewrap.h"
#include "tests/proto/files.h"
#include "tests/support/scratch.h"

namespace handspan::proto {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

constexpr auto noon = std::chrono::sys_days(2031y / 12 / 24) + 12h + 34min + 56s;

TEST(Cbeff, LaysOutGroupCountHeaderAndBlock) {
    const HandRecord record = {{figure_1a()}};
    EXPECT_EQ(to_hex(write_record_file(record, Wrapper::tlv, {.created = noon})),
              "7F6151020101"
              "7F604B"
              "A11B"
              "80020101"
              "810140"
              "820101"
              "830720311224123456"
              "87020101"
              "88020018"
              "5F2E2B" +
                  to_hex(write_hand_record(record)));
}

TEST(Cbeff, ARecordInAPassportsDataGroupReadsLikeTheOneWithout) {
    const Bytes record = SigningKey().signed_file({block_of({{figure_1a()}})}, Wrapper::tlv, "nonce", "usb");
    for (const std::uint32_t tag : {0x75, 0x63, 0x76}) {
        for (const char* issuers_data : {"", "53 02 AB CD"}) {
            Bytes content = record;
            append(content, from_hex(issuers_data));
            Bytes file;
            append_ber(file, tag, content);
            EXPECT_THAT(violations_in(file), IsEmpty());
            EXPECT_EQ(parsed(file).blocks.at(0).hand, HandRecord{{figure_1a()}});
            EXPECT_TRUE(signature_in(file).value_or(Signature()).is_intact);
            EXPECT_EQ(rewrapped(file, Wrapper::tlv), record);

            const std::size_t block_at = parsed(record).blocks[0].offset + file.size() - content.size();
            file[block_at] = 'X';
            EXPECT_THAT(violations_in(file), ElementsAre(Field(&Violation::offset, block_at)));
            file.pop_back();
            EXPECT_THAT(violations_in(file), testing::Contains(Field(&Violation::offset, 0)));
        }
    }
    EXPECT_FALSE(read_record_file(bytes_of("value,count")));
}

TEST(Cbeff, EveryHeaderFieldRoundTripsAndOpensslAgreesWithTheStructure) {
    const CbeffHeader header = {.biometric_type = 0x040000,
                                .subtype = 2,
                                .created = noon,
                                .creator = "Kiosk é",
                                .validity = Validity{2031y / 1 / 1, 2040y / 2 / 29},
                                .product = RegistryId{0xFFF0, 7},
                                .format = {0x0101, 0x0014}};
    const Bytes file = write_cbeff_tlv({{header, Bytes(70000, 5)}, {header, Bytes(200, 6)}});
    Violations violations;
    const auto blocks = read_cbeff_tlv(file, violations);
    EXPECT_THAT(violations, IsEmpty());
    ASSERT_EQ(blocks.size(), 2);
    EXPECT_EQ(blocks[0].header, header);
    EXPECT_EQ(blocks[0].data, Bytes(70000, 5));
    EXPECT_EQ(file[blocks[1].data_offset], 6);

    const tests::Scratch scratch;
    const auto parsed =
        tests::shell("openssl asn1parse -inform DER -in " + scratch.write("a", {file.begin(), file.end()}));
    EXPECT_EQ(parsed.status, 0) << parsed.err;
    EXPECT_THAT(parsed.out, testing::HasSubstr("l=70000 prim: appl [ 46 ]"));
}

TEST(Cbeff, ABlockOfAnotherKindKeepsTheWrapperThatNamesIt) {
    const Bytes file = write_cbeff_tlv({{{.format = {0x0101, 0x0011}}, {1, 2, 3}}});
    EXPECT_EQ(format_name(parsed(file).blocks.at(0)), "ISO/IEC 19794-8");
    EXPECT_EQ(rewrapped(rewrapped(file, Wrapper::xml), Wrapper::tlv), file);
    EXPECT_THROW(rewrapped(file, Wrapper::none), std::invalid_argument);
}

TEST(Cbeff, ALeapSecondStaysInItsYear) {
    using namespace std::chrono_literals;
    const auto last = std::chrono::sys_days(9999y / 12 / 31) + 86399s;
    Bytes file = write_record_file({{figure_1a()}}, Wrapper::tlv, {.created = last});
    std::ranges::search(file, Bytes{0x23, 0x59, 0x59})[2] = 0x60;
    EXPECT_THAT(violations_in(file), IsEmpty());
    EXPECT_EQ(parsed(rewrapped(file, Wrapper::tlv)).blocks.at(0).hand, HandRecord{{figure_1a()}});
    Violations none;
    EXPECT_EQ(read_cbeff_tlv(file, none).at(0).header.created, last);
}

TEST(Cbeff, AcceptsALoneTemplate) {
    Bytes file = write_record_file({{figure_1a()}}, Wrapper::tlv);
    file.erase(file.begin(), file.begin() + 6);
    EXPECT_THAT(violations_in(file), IsEmpty());
    EXPECT_EQ(parsed(file).blocks.at(0).hand, HandRecord{{figure_1a()}});
}

TEST(Cbeff, ViolationsInsideTheBlockHaveOffsetsInTheFile) {
    Bytes file = write_record_file({{figure_1a()}}, Wrapper::tlv);
    const size_t reserved = file.size() - 43 + 13;
    file[reserved] = 1;
    EXPECT_THAT(violations_in(file), ElementsAre(Field(&Violation::offset, reserved)));
}

TEST(Cbeff, ExtendedDataNeedsAProduct) {
    const HandRecord record = {{{.silhouette = rectangle(2, 2), .extended_data = {1}}}};
    EXPECT_THROW(write_record_file(record, Wrapper::tlv), std::invalid_argument);
    EXPECT_THAT(violations_in(write_record_file(record, Wrapper::tlv, {.product = RegistryId{1, 2}})),
                IsEmpty());
    EXPECT_THAT(
        violations_in(write_cbeff_tlv({{{.format = hand_geometry_format}, write_hand_record(record)}})),
        ElementsAre(Field(&Violation::clause, "7.2.21")));
}

TEST(Cbeff, ReportsWrongFormatWrongCountTrailingBytesAndEveryCut) {
    EXPECT_THAT(violations_in(write_cbeff_tlv({{{.format = {1, 1}}, write_hand_record({{figure_1a()}})}})),
                ElementsAre(Field(&Violation::clause, "5.3")));
    const Bytes whole = write_record_file({{figure_1a()}}, Wrapper::tlv, {.created = noon});
    Bytes file = whole;
    file[5] = 2;
    file.push_back(0);
    EXPECT_THAT(violations_in(file),
                ElementsAre(Field(&Violation::offset, 5), Field(&Violation::offset, whole.size())));
    for (size_t size = 2; size < whole.size(); ++size) {
        EXPECT_FALSE(violations_in(Bytes(whole.begin(), whole.begin() + long(size))).empty()) << size;
    }
}

TEST(Cbeff, ViolationsOfAMutatedFileLieInsideIt) {
    const Bytes whole = write_record_file({{figure_1a()}}, Wrapper::tlv, {.created = noon});
    expect_property([&](const std::vector<std::pair<uint8_t, uint8_t>>& changes) {
        Bytes file = whole;
        for (const auto& [at, value] : std::span(changes).first(changes.size() % 5)) {
            file[2 + at % (file.size() - 2)] = value;
        }
        for (const Violation& violation : violations_in(file)) {
            RC_ASSERT(violation.offset <= file.size());
        }
    });
}

}  // namespace
}  // namespace handspan::proto
