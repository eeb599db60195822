// The fleet's key file, a subject's version, and what the database returns for a header, a row or a log
// entry.
#include "clients/sync/sealing/fleet.h"

#include <sodium.h>

#include "base/text.h"
#include "daemon/store/subject/subject_version.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

const sync::FleetKeys& fleet_keys() {
    static const sync::FleetKeys keys = {Bytes(16, 7), {SealingKey{1}, SealingKey{2}}};
    return keys;
}

void check_fleet(ByteSpan input) {
    require(sodium_init() >= 0, "libsodium starts");
    if (const auto keys = sync::keys_from_text(text_of_file(input))) {
        const auto again = sync::keys_from_text(to_text(*keys));
        require(again && again->keys == keys->keys && again->fleet_id == keys->fleet_id,
                "a key file is written and read back the same");
    }
    if (const auto version = daemon::version_from_text(as_text(input))) {
        require(daemon::version_from_text(to_text(*version)) == version,
                "a version is written and read back the same");
    }

    const sync::Fleet fleet(fleet_keys());
    const sync::LogEntry entry = {1, fleet.digest_of("alice"), {input.begin(), input.end()}};
    require(!fleet.follows(entry, {}) && !fleet.open_subject(input, 1, entry) &&
                !sync::Fleet::open_header(input, fleet.id(), fleet.key()),
            "nothing is authentic without the key");
}

std::vector<Bytes> fleet_seeds() {
    return {bytes_in(to_text(fleet_keys())),
            bytes_in("2:00000000000000ab:00000000000000cd 3=1:00000000000000ef expired unused=7"),
            Bytes(552, 1)};
}

}  // namespace

Target fleet_target() {
    return {check_fleet, fleet_seeds};
}

}  // namespace handspan::fuzz
