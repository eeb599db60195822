#include "clients/sync/admin/init.h"

#include <fmt/format.h>

#include <string>

#include "base/file.h"
#include "base/text.h"
#include "clients/sync/database/schema.h"

namespace handspan::sync {

Outcome init(Connection& database, const std::filesystem::path& key_file) {
    // The table that writers lock may not exist yet.
    database.script("BEGIN");
    const bool is_new = schema_version_of(database) == 0;
    const bool makes_key = is_new && !path_exists(key_file);
    const FleetKeys keys = makes_key ? new_fleet_keys() : read_key_file(key_file);
    migrate_schema(database, keys);
    open_fleet(database, keys, AcceptedKeys::any);
    if (makes_key) {
        write_key_file(key_file, keys);
    }
    database.commit();
    std::string text = is_new ? "Made the schema.\n" : "The schema is up to date.\n";
    if (makes_key) {
        text += fmt::format(
            "Made the fleet's key in {}. Copy it to each kiosk, and keep a copy apart from the database's "
            "backups.\n",
            printable(key_file.string()));
    } else if (is_new) {
        text +=
            "If kiosks with this key have used another database, they wait until you run `handspan-sync "
            "recover`.\n";
    }
    return {{{"made_schema", is_new}, {"made_key", makes_key}}, text};
}

}  // namespace handspan::sync
