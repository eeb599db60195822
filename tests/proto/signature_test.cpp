#include "proto/cbeff/signature.h"

#include "proto/record/rewrap.h"
#include "tests/proto/files.h"
#include "tests/support/scratch.h"

namespace handspan::proto {
namespace {

class Signatures : public testing::TestWithParam<Wrapper> {
protected:
    [[nodiscard]] bool verifies(ByteSpan bytes) const {
        const auto signature = signature_in(bytes);
        return signature && signature->is_intact && signature->claims.key == key.public_key();
    }

    SigningKey key;
    Bytes file =
        key.signed_file({block_of({{figure_1a()}}), block_of(tiny_veins())}, GetParam(), "n é", "replay");
};

TEST_P(Signatures, StateNonceAndSourceAndLeaveTheRecordReadable) {
    EXPECT_TRUE(verifies(file));
    EXPECT_EQ(signature_in(file).value_or(Signature()).claims.nonce, "n é");
    EXPECT_EQ(signature_in(file).value_or(Signature()).claims.source, "replay");
    EXPECT_THAT(violations_in(file), testing::IsEmpty());
    EXPECT_FALSE(signature_in(without_vascular_blocks(file)));
}

TEST_P(Signatures, FailForAChangeToAnyBitAndForAnyCutOrAddition) {
    for (std::size_t bit = 0; bit < 8 * file.size(); ++bit) {
        Bytes changed = file;
        changed[bit / 8] ^= 1U << bit % 8;
        ASSERT_FALSE(verifies(changed)) << "byte " << bit / 8;
    }
    for (std::size_t size = 0; size < file.size(); ++size) {
        ASSERT_FALSE(verifies(ByteSpan(file).first(size))) << size;
    }
    file.push_back(' ');
    EXPECT_FALSE(verifies(file));
}

/// Runs the commands that the manual gives.
TEST_P(Signatures, VerifyWithOpensslAsTheManualSays) {
    const std::string page = tests::contents(tests::project("docs/signatures.md"));
    const std::size_t start = page.find(GetParam() == Wrapper::tlv ? "    # hand.bir" : "    # hand.xml");
    const std::size_t check = page.find("    openssl pkeyutl");
    const tests::Scratch scratch;
    scratch.write("kiosk.pem", pem_of(key.public_key()));
    scratch.write("verify", "set -e\n" + page.substr(start, page.find("\n\n", start) + 1 - start) +
                                page.substr(check, page.find("\n\n", check) - check));
    const auto run = [&] {
        scratch.write(GetParam() == Wrapper::tlv ? "hand.bir" : "hand.xml", std::string(as_text(file)));
        return tests::shell("cd " + scratch / "" + " && sh verify");
    };
    const tests::CommandResult result = run();
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(result.out, "Signature Verified Successfully\nreplay\nn é");
    file[30] ^= 1;
    EXPECT_EQ(run().status, 1);
}

INSTANTIATE_TEST_SUITE_P(, Signatures, testing::Values(Wrapper::tlv, Wrapper::xml),
                         [](const auto& info) { return name_of(info.param); });

TEST(SigningKeys, AreThoseOfOpenssl) {
    const tests::Scratch scratch;
    const std::string secret = tests::shell("openssl genpkey -algorithm ed25519").out;
    const std::string shown = tests::shell("openssl pkey -pubout -in " + scratch.write("key", secret)).out;
    const SigningKey key(secret);
    EXPECT_EQ(key.pem(), secret);
    EXPECT_EQ(pem_of(key.public_key()), shown);
    EXPECT_EQ(public_key_in(bytes_of(shown)), key.public_key());
    EXPECT_THROW(public_key_in(bytes_of(secret)), std::invalid_argument);
    EXPECT_THROW(SigningKey{shown}, std::invalid_argument);
}

}  // namespace
}  // namespace handspan::proto
