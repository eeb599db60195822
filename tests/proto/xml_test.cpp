#include "proto/cbeff/xml.h"

#include "proto/record/rewrap.h"
#include "tests/proto/files.h"
#include "tests/support/scratch.h"

namespace handspan::proto {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

CbeffBlock block_with_every_field() {
    CbeffBlock block = block_of(tiny_veins(), {std::chrono::sys_days(2031y / 12 / 24) + 1s, {{65520, 7}}});
    block.header.creator = "<Kiosk> & é";
    block.header.validity = {2031y / 1 / 1, 2040y / 2 / 29};
    return block;
}

std::string bir_with(const std::string& content) {
    return R"(<BIR xmlns="http://standards.iso.org/iso-iec/19785/-3/ed-2/">)"
           "<BIRInfo><Integrity>false</Integrity></BIRInfo>" +
           content + "</BIR>";
}

std::string first_complaint(const std::string& text) {
    const Violations violations = violations_in(bytes_of(text));
    return violations.empty() ? "" : violations[0].message;
}

/// With prefixes, comments, wrapped base64, an owner in words, inherited fields and a block of another kind.
std::string another_writers_file() {
    std::string hand = to_base64(write_hand_record({{figure_1a()}}));
    return R"(<?xml version="1.0"?><!-- exported -->
<c:BIR xmlns:c="http://standards.iso.org/iso-iec/19785/-3/ed-2/">
 <c:BIRInfo><c:Creator>Depot</c:Creator><c:Integrity>false</c:Integrity></c:BIRInfo>
 <c:BIR>
  <c:Others><entry key="a">b</entry></c:Others>
  <c:BIRInfo><c:Integrity>false</c:Integrity></c:BIRInfo>
  <c:BDBInfo>
   <c:Format><c:Organization>ISO</c:Organization><c:Type>Hand</c:Type></c:Format>
   <c:CreationDate>2031-12-24T05:30:00.123+05:30</c:CreationDate>
   <c:Type>HandGeometry</c:Type><c:Subtype>Right</c:Subtype><c:Purpose>Enroll</c:Purpose>
  </c:BDBInfo>
  <c:BDB>)" +
           hand.insert(8, "\r\n   ") + R"(</c:BDB>
 </c:BIR>
 <c:BIR>
  <c:BIRInfo><c:Integrity>false</c:Integrity></c:BIRInfo>
  <c:BDBInfo><c:Format><c:Organization>257</c:Organization><c:Type>17</c:Type></c:Format></c:BDBInfo>
  <c:BDB>RlNLAAECAw==</c:BDB>
 </c:BIR>
</c:BIR>)";
}

TEST(Xml, ExtensionsAreSkippedAndListedAsLost) {
    std::string text = another_writers_file();
    text.insert(text.find("<c:BIRInfo>"), R"(<m:Version xmlns:m="urn:m"><m:BDB>!</m:BDB></m:Version>)");
    text.insert(text.find("<c:Others>"), R"(<BDB xmlns="urn:m">!</BDB><Note/>)");
    const RecordFile file = parsed(bytes_of(text));
    EXPECT_THAT(file.violations, IsEmpty());
    for (const Wrapper wrapper : {Wrapper::tlv, Wrapper::xml}) {
        Losses lost;
        EXPECT_EQ(parsed(wrapped(file, wrapper, lost)).blocks.size(), 2);
        for (const char* name : {"Others of block 1", "Note of block 1", "m:Version of block 2"}) {
            EXPECT_THAT(lost, testing::Contains(HasSubstr(name)));
        }
    }
    EXPECT_THAT(first_complaint(text.insert(text.find("<Note/>"), "<c:Note/>")), HasSubstr("no place"));
}

TEST(Xml, EveryHeaderFieldRoundTrips) {
    const CbeffBlock block = block_with_every_field();
    const Bytes bytes = write_cbeff_xml({block});
    EXPECT_THAT(as_text(bytes), HasSubstr("<Organization>257</Organization><Type>20</Type>"));
    EXPECT_THAT(as_text(bytes), HasSubstr("<Subtype>LeftVein Palm</Subtype>"));
    const RecordFile file = parsed(bytes);
    EXPECT_THAT(file.violations, IsEmpty());
    EXPECT_EQ(header_in(file), block.header);
    EXPECT_EQ(file.blocks[0].vascular, tiny_veins());
    EXPECT_EQ(rewrapped(rewrapped(bytes, Wrapper::tlv), Wrapper::xml), bytes);
}

TEST(Xml, WhatWeWriteIsValidAgainstTheSchema) {
    const std::filesystem::path schema = tests::shared("data/cbeff/cbeff.xsd");
    SKIP_WITHOUT(schema);
    VascularRecord finger = tiny_veins();
    finger.images[0].part = BodyPart::finger_front;
    finger.images[0].finger = WhichFinger::ring;
    const std::vector blocks = {block_of({{figure_1a()}}), block_with_every_field(), block_of(finger)};
    Losses lost;
    const tests::Scratch scratch;
    for (const Bytes& file : {write_cbeff_xml(blocks), write_cbeff_xml(blocks, Bytes(99, 1)),
                              wrapped(parsed(bytes_of(another_writers_file())), Wrapper::xml, lost)}) {
        const auto result = tests::shell("xmllint --noout --nonet --schema " + schema.string() + " " +
                                         scratch.write("a.xml", std::string(as_text(file))));
        EXPECT_EQ(result.status, 0) << result.err;
    }
}

TEST(Xml, ReadsAnotherWritersFileAndCarriesItsBlocksUnchanged) {
    const RecordFile file = parsed(bytes_of(another_writers_file()));
    EXPECT_THAT(file.violations, IsEmpty());
    EXPECT_EQ(file.blocks.at(0).hand, HandRecord{{figure_1a()}});
    EXPECT_EQ(header_in(file).created, std::chrono::sys_days(2031y / 12 / 24));
    EXPECT_EQ(header_in(file, 1).creator, "Depot");

    for (const Wrapper wrapper : {Wrapper::tlv, Wrapper::xml}) {
        Losses lost;
        const RecordFile again = parsed(wrapped(file, wrapper, lost));
        EXPECT_EQ(format_name(again.blocks.at(1)), "ISO/IEC 19794-8");
        EXPECT_EQ(again.blocks[1].data, from_hex("46534B00010203"));
        EXPECT_EQ(std::ranges::count(lost, "the field BDBInfo/Purpose of block 1, as it was written"),
                  wrapper == Wrapper::tlv ? 1 : 0);
    }
    Losses lost;
    EXPECT_EQ(unwrapped(file, false, lost), file.blocks[0].data);
    EXPECT_THAT(lost, ElementsAre(HasSubstr("header of block 1"), "block 2 (ISO/IEC 19794-8)"));
}

TEST(Xml, ResolvesNoEntitiesAndHasLimits) {
    const tests::Scratch scratch;
    EXPECT_THAT(first_complaint("<!DOCTYPE BIR [<!ENTITY a SYSTEM 'file://" + scratch.write("a", "AAAA") +
                                "'>]>" + bir_with("<BDB>&a;</BDB>")),
                HasSubstr("DOCTYPE"));
    EXPECT_THAT(first_complaint(bir_with("<BDB>&a;</BDB>")), HasSubstr("no BIR has a block"));

    std::string nested = bir_with("<BDB>AAAA</BDB>");
    std::string many;
    for (int i = 0; i < max_xml_depth; ++i) {
        nested = bir_with(nested);
    }
    for (int i = 0; i < 128; ++i) {
        many += bir_with("<BDB>AAAA</BDB>");
    }
    EXPECT_THAT(first_complaint(nested), HasSubstr("16 deep"));
    EXPECT_THAT(first_complaint(bir_with(many)), HasSubstr("127 blocks"));
    EXPECT_THAT(first_complaint(bir_with(std::string(max_xml_tags, '<'))), HasSubstr("50000 tags"));
    EXPECT_THAT(first_complaint(bir_with("<BDB>AAAA</BDB><SB>" + std::string(70000, 'A') + "</SB>")),
                HasSubstr("64 KiB"));
}

TEST(Xml, FindsEveryCut) {
    const Bytes file = write_cbeff_xml({block_with_every_field()});
    for (std::size_t size = 0; size + 1 < file.size(); ++size) {
        const auto cut = read_record_file(ByteSpan(file).first(size));
        EXPECT_TRUE(!cut || !cut->violations.empty()) << size;
    }
}

}  // namespace
}  // namespace handspan::proto
