#include "proto/record/header_fields.h"
#include "tests/proto/shapes.h"

namespace handspan::proto {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

std::vector<std::string> faults(const Bytes& bytes) {
    Violations violations;
    read_hand_record(bytes, violations);
    std::vector<std::string> places;
    for (const Violation& violation : violations) {
        places.push_back(violation.clause + "@" + std::to_string(violation.offset));
    }
    return places;
}

Bytes patched(std::initializer_list<std::pair<size_t, int>> changes) {
    Bytes bytes = write_hand_record({{figure_1a()}});
    for (const auto& [at, value] : changes) {
        bytes.at(at) = uint8_t(value);
    }
    return bytes;
}

/// A record around any chain, which the writer would refuse.
Bytes record_of(const std::vector<int>& directions) {
    Bytes packed(packed_size(directions.size() + 1, ChainCode::eight_way));
    EXPECT_TRUE(encode_chain_scalar(walk(directions), ChainCode::eight_way, packed));
    Bytes bytes = patched({{11, 40 + packed.size()}, {16, 25 + packed.size()}});
    bytes.resize(40);
    append(bytes, packed);
    return bytes;
}

void expect_refusal(const HandRecord& record, const std::string& clause) {
    EXPECT_THAT([&] { write_hand_record(record); }, ThrowsMessage<std::invalid_argument>(HasSubstr(clause)));
}

TEST(HandRecord, WritesAndReadsAnnexAFieldByField) {
    const HandRecord record = {{{.side = ViewSide::back,
                                 .hand = Hand::right,
                                 .imaged_fingers = 0x0F,
                                 .resolution_ppcm = 21,
                                 .distortion_percent = -2.5,
                                 .quality = 75,
                                 .camera = {0, 0, 304},
                                 .target = {0, 0, 0},
                                 .start_x_mm = -92,
                                 .start_y_mm = 52,
                                 .technology = Technology::optical_camera,
                                 .silhouette = rectangle(300, 180),
                                 .extended_data = {1, 2, 3, 4, 5, 6}}}};
    const Bytes bytes = write_hand_record(record);
    ASSERT_EQ(bytes.size(), 406);
    EXPECT_EQ(Bytes(bytes.begin(), bytes.begin() + 40),
              (Bytes{0x48, 0x4E, 0x44, 0,    0x30, 0x31, 0x30, 0,    0, 0, 0x01, 0x96, 1, 0,
                     0,    0x01, 0x87, 0,    0x4F, 0,    0x15, 0xE7, 0, 0, 0x4B, 0,    0, 0x4C,
                     0,    0,    0,    0xE9, 0x0D, 0,    1,    0,    6, 0, 0,    0}));
    Violations violations;
    EXPECT_EQ(read_hand_record(bytes, violations), record);
    EXPECT_THAT(violations, IsEmpty());
}

TEST(HandRecord, IdentifierAndIntegrityBits) {
    View view = figure_1a();
    view.imaged_fingers = 0b01100;
    EXPECT_EQ(write_hand_record({{view}})[18], 0x4C);
    view.side = ViewSide::thumb;
    view.hand = Hand::left;
    view.impaired_hand = true;
    view.impaired_fingers = 0b00010;
    EXPECT_EQ(write_hand_record({{view}})[18], 0xAC);
    EXPECT_EQ(write_hand_record({{view}})[19], 0x82);
}

TEST(HandRecord, FieldsSaturateAndKnowUnknown) {
    EXPECT_EQ(pack_distortion(5.0), 0x32);
    EXPECT_EQ(pack_distortion(-40.0), 0x81);
    EXPECT_EQ(pack_distortion({}), 0x80);
    EXPECT_EQ(pack_displacement(504), 126);
    EXPECT_EQ(pack_displacement(9000), 127);
    EXPECT_EQ(pack_displacement(-9000), 129);
    EXPECT_EQ(pack_displacement({}), 128);
    EXPECT_EQ(pack_camera_height(1015), 253);
    EXPECT_EQ(pack_camera_height(5000), 254);
    EXPECT_EQ(pack_camera_height({}), 255);
    for (int field = 0; field < 256; ++field) {
        EXPECT_EQ(pack_displacement(unpack_displacement(uint8_t(field))), field);
        EXPECT_EQ(pack_camera_height(unpack_camera_height(uint8_t(field))), field);
        EXPECT_EQ(pack_distortion(unpack_distortion(uint8_t(field))), field);
    }
}

TEST(HandRecord, QualityMayBeMinusOneOrTwoInTheLowByte) {
    for (const int quality : {-2, -1, 0, 100}) {
        const HandRecord record = {{{.quality = quality, .silhouette = rectangle(2, 2)}}};
        const Bytes bytes = write_hand_record(record);
        EXPECT_THAT(std::vector(bytes.begin() + 22, bytes.begin() + 25), ElementsAre(0, 0, uint8_t(quality)));
        Violations violations;
        EXPECT_EQ(read_hand_record(bytes, violations), record);
    }
    expect_refusal({{{.quality = 101, .silhouette = rectangle(2, 2)}}}, "7.2.7");
}

TEST(HandRecord, HoldsUpTo255ViewsOfUpTo65535Bytes) {
    HandRecord record = {std::vector(255, figure_1a())};
    record.views[7].extended_data.resize(65535 - 28, 0xEE);
    Violations violations;
    EXPECT_EQ(read_hand_record(write_hand_record(record), violations), record);
    EXPECT_THAT(violations, IsEmpty());

    record.views[7].extended_data.push_back(0);
    expect_refusal(record, "7.2.1:");
    expect_refusal({std::vector(256, figure_1a())}, "7.1.4");
    expect_refusal({}, "7.1.4");
}

TEST(HandRecord, WriterAndValidatorRefuseEachBreachOfPresentation) {
    const std::vector<std::vector<int>> chains = {
        {4, 6, 0},              // open
        {6, 4, 2, 0},           // clockwise
        {4, 6, 1},              // arrives diagonally
        {4, 6, 6, 0, 0, 3, 2},  // right of the start
        {2, 4, 6, 6, 0, 2},     // start below the top
        {3, 7, 4, 6, 0, 2},     // passes the start
        {6, 2},                 // no area
    };
    for (const auto& chain : chains) {
        expect_refusal({{{.silhouette = walk(chain)}}}, "6.4");
        EXPECT_THAT(faults(record_of(chain)), testing::Contains(testing::StartsWith("6.4@")));
    }
    expect_refusal({{View{}}}, "6.4");
    expect_refusal({{{.chain_code = ChainCode::four_way, .silhouette = figure_1a().silhouette}}}, "5.2");
}

TEST(Validator, ListsEveryViolationWithClauseAndOffset) {
    EXPECT_THAT(faults(patched({})), IsEmpty());
    EXPECT_THAT(
        faults(patched(
            {{0, 'X'}, {5, '2'}, {11, 99}, {14, 1}, {19, 0x20}, {22, 1}, {24, 101}, {34, 3}, {38, 1}})),
        ElementsAre("7.1.1@0", "7.1.2@4", "7.1.3@8", "7.1.5@13", "7.2.4@19", "7.2.7@22", "7.2.7@24",
                    "7.2.17@34", "7.2.19@37"));
    EXPECT_THAT(faults(patched({{12, 2}})), ElementsAre("7.1.4@12"));
    EXPECT_THAT(faults(patched({{12, 0}})), ElementsAre("7.1.4@12", "7.1.4@15"));
    EXPECT_THAT(faults(patched({{16, 200}})), ElementsAre("7.2.1@15"));
    EXPECT_THAT(faults(patched({{33, 2}})), ElementsAre("7.2.16@33"));
    EXPECT_THAT(faults(patched({{36, 4}})), ElementsAre("7.2.18@35"));

    Bytes padded = record_of({4, 6, 0, 2});
    padded.back() |= 1;
    EXPECT_THAT(faults(padded), ElementsAre("5.2@41"));
}

TEST(Validator, ReadsPastReservedBits) {
    Violations violations;
    EXPECT_EQ(read_hand_record(patched({{13, 9}, {19, 0x60}, {39, 9}}), violations),
              HandRecord{{figure_1a()}});
}

TEST(Validator, FindsEveryCutAndAcceptsOnlyWhatItWouldWriteItself) {
    const Bytes whole =
        write_hand_record({{figure_1a(), {.silhouette = rectangle(9, 5), .extended_data = {1}}}});
    for (size_t size = 0; size < whole.size(); ++size) {
        EXPECT_THAT(faults(Bytes(whole.begin(), whole.begin() + long(size))), testing::Not(IsEmpty()));
    }
    expect_property([&](uint8_t value) {
        Bytes bytes = whole;
        bytes[*rc::gen::resize(100, rc::gen::inRange<size_t>(0, bytes.size()))] = value;
        Violations violations;
        const HandRecord record = read_hand_record(bytes, violations);
        if (violations.empty()) {
            RC_ASSERT(write_hand_record(record) == bytes);
        }
    });
}

}  // namespace
}  // namespace handspan::proto
