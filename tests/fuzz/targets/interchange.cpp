// CBEFF XML, security blocks, keys, and the move from one wrapper to the other.
#include "proto/cbeff/signature.h"
#include "proto/record/rewrap.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

void check_rewrapping(const proto::RecordFile& file, proto::Wrapper wrapper) try {
    proto::Losses lost;
    const auto again = proto::read_record_file(proto::wrapped(file, wrapper, lost));
    using Block = proto::RecordFile::Block;
    require(again && std::ranges::equal(file.blocks, again->blocks, {}, &Block::data, &Block::data),
            "blocks are carried through unchanged");
} catch (const std::invalid_argument&) {
    return;
}

void check_interchange(ByteSpan input) try {
    const auto signature = proto::signature_in(input);
    require(!signature || !signature->is_intact || signature->claims.nonce == "nonce",
            "a signature cannot be forged");
    if (const auto file = proto::read_record_file(input); file && file->violations.empty()) {
        check_rewrapping(*file, proto::Wrapper::xml);
        check_rewrapping(*file, proto::Wrapper::tlv);
    }
    proto::public_key_in(input);
} catch (const std::invalid_argument&) {
    return;
}

std::vector<Bytes> interchange_seeds() {
    using namespace std::chrono_literals;
    const std::vector<proto::CbeffBlock> blocks = {
        {{.biometric_type = proto::vein_type,
          .subtype = 2,
          .created = std::chrono::sys_days(2031y / 1 / 1),
          .creator = "<é>",
          .validity = proto::Validity{2031y / 1 / 1, 2040y / 2 / 29},
          .product = proto::RegistryId{9, 7},
          .format = {9, 1},
          .vein_site = "Palm"},
         {1, 2, 3}},
        {{.format = {0x0101, 0x0011}}, {'F', 'S', 'K', 0}}};
    const proto::SigningKey key;
    return {
        write_blocks(blocks, proto::Wrapper::xml),
        key.signed_file(blocks, proto::Wrapper::xml, "nonce", "sim"),
        key.signed_file(blocks, proto::Wrapper::tlv, "nonce", "usb"),
        bytes_in(proto::pem_of(key.public_key())),
        bytes_in(
            "<?xml version='1.0'?><!-- a --><c:BIR xmlns:c='http://standards.iso.org/iso-iec/19785/-3/ed-2/'>"
            "<c:Others/><m:a "
            "xmlns:m='m'/><c:BIRInfo><c:Integrity>0</c:Integrity></c:BIRInfo><c:BDBInfo><c:CreationDate>"
            "2031-12-24T05:30:00.1+05:30</c:CreationDate><c:Quality><c:Score>&#49;</c:Score></c:Quality>"
            "</c:BDBInfo><c:BDB><![CDATA[AAAA]]></c:BDB></c:BIR>")};
}

}  // namespace

Target interchange_target() {
    return {check_interchange, interchange_seeds};
}

}  // namespace handspan::fuzz
