"""What the database can and cannot do without the fleet's key, the key itself, and TLS."""
import base64
import json
import random
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import records
from fleet import Fleet, FleetCase, run_program
from postgres import TOOLS, Server
from programs import DEADLINE_S, PROGRAMS, wait_for


def traces_of(secret, dump):
    """The forms in which any 24 bytes in a row of `secret` might be found, at every 100th byte."""
    pieces = [secret[start + shift:start + shift + 24]
              for start in range(0, len(secret) - 26, 100) for shift in range(3)]
    forms = {"raw": bytes, "hex": lambda piece: piece.hex().encode(), "base64": base64.b64encode,
             "hex of base64": lambda piece: base64.b64encode(piece).hex().encode()}
    return {name for name, form in forms.items() if any(form(piece) in dump for piece in pieces)}


class Sealing(FleetCase):
    def test_neither_a_dump_nor_the_servers_files_hold_a_records_bytes(self):
        def traces(secret):
            self.database.sql("CHECKPOINT")
            number = self.database.sql("SELECT oid FROM pg_database WHERE datname = current_database()")
            # The catalogues have lower numbers.
            files = [file for file in (self.server.data / "base" / number).iterdir()
                     if file.name.isdigit() and int(file.name) >= 16384]
            return [traces_of(secret, self.database.dump().encode()),
                    traces_of(secret, b"".join(file.read_bytes() for file in files))]

        record = records.enrolment()
        self.a.put("alice", record, threshold=43.21875)
        templates = base64.b64decode(self.a.call("ReadChanges")["subjects"][0]["templates"])
        self.sync(self.a, self.b)
        self.assertEqual(self.b.record("alice"), record)
        self.assertEqual(traces(record) + traces(templates), [set()] * 4)
        self.assertNotIn("43.21875", self.database.dump())

        self.database.sql(f"CREATE TABLE control (bytes bytea, line text); "
                          f"INSERT INTO control VALUES ('\\x{record[:500].hex()}', NULL), "
                          f"(NULL, '{base64.b64encode(record[:500]).decode()}'), "
                          f"('{base64.b64encode(record[:500]).decode()}', NULL)")
        self.assertEqual(traces(record), [{"hex", "base64", "hex of base64"}, {"raw", "base64"}])

    def assert_skipped_and_repaired(self, script, damaged):
        """Runs `script` on changes that `b` has yet to take. The table `old` has the earlier rows."""
        self.share("alice", "bob")
        self.database.sql("CREATE TABLE old AS TABLE handspan.subjects")
        self.a.call("Adjust", subject="alice", threshold=60)
        self.a.call("Adjust", subject="bob", threshold=70)
        self.sync(self.a)
        self.database.sql(f"SET search_path = handspan, public; {script}")
        new = self.fleet.add_kiosk()
        new.sync_once(status=1)
        wanted = {"alice": 60, "bob": 70}
        self.assertEqual(new.thresholds(), {key: wanted[key] for key in wanted.keys() - damaged})
        self.assertIn("damaged_row", {one["outcome"] for one in self.fleet.status()["conflicts"]})
        for kiosk in self.b, self.a, self.b, new:
            kiosk.sync_once(status=None)
        self.assert_all_hold(wanted)

    def test_an_edited_row(self):
        self.assert_skipped_and_repaired(
            "UPDATE subjects SET sealed = set_byte(sealed, 99, get_byte(sealed, 99) # 1) WHERE id = 'alice'",
            {"alice"})

    def test_a_row_with_another_revision(self):
        self.assert_skipped_and_repaired("UPDATE subjects SET revision = 9 WHERE id = 'alice'", {"alice"})

    def test_swapped_rows(self):
        self.assert_skipped_and_repaired(
            "UPDATE subjects AS one SET sealed = (SELECT sealed FROM subjects WHERE id <> one.id)",
            {"alice", "bob"})

    def test_a_row_that_is_rolled_back(self):
        self.assert_skipped_and_repaired(
            "UPDATE subjects SET (revision, sealed) = (SELECT revision, sealed FROM old WHERE id = 'alice') "
            "WHERE id = 'alice'", {"alice"})

    def test_a_deleted_row(self):
        self.assert_skipped_and_repaired("DELETE FROM subjects WHERE id = 'alice'", {"alice"})

    def test_the_columns_that_are_not_sealed_enrol_and_delete_nobody(self):
        self.a.enrol("alice")
        self.sync(self.a)
        self.database.sql("INSERT INTO handspan.subjects SELECT decode(md5(''), 'hex'), 'copy', revision, 2, "
                          "false, now(), sealed FROM handspan.subjects; "
                          "UPDATE handspan.subjects SET id = 'renamed', deleted = true WHERE id = 'alice'")
        self.sync(self.b, self.a)
        self.assert_all_hold({"alice": None})

    def test_a_deletion_cannot_be_undone_with_the_old_row(self):
        self.share("alice")
        self.database.sql("CREATE TABLE old AS TABLE handspan.subjects")
        self.a.delete("alice")
        self.sync(self.a)
        self.database.sql("DELETE FROM handspan.subjects; INSERT INTO handspan.subjects TABLE old")
        new = self.fleet.add_kiosk()
        new.sync_once(status=1)
        self.assertEqual(new.subjects(), {})
        for kiosk in self.b, self.a, self.b, new:
            kiosk.sync_once(status=None)
        self.assert_all_hold({})

    def test_a_broken_log_stops_the_kiosks_until_recover(self):
        edits = ["DELETE FROM handspan.log WHERE position = (SELECT max(position) - 1 FROM handspan.log)",
                 "INSERT INTO handspan.log SELECT (SELECT max(position) + 1 FROM handspan.log), digest, tag "
                 "FROM handspan.log WHERE position = 1"]
        for number, edit in enumerate(edits):
            held = self.b.thresholds()
            self.a.enrol(f"first-{number}")
            self.a.enrol(f"second-{number}")
            self.sync(self.a)
            self.database.sql(edit)
            self.assertIn("log is broken", self.b.sync_once(status=1))
            self.assertEqual(self.b.thresholds(), held)
            self.fleet.run("recover")
            self.sync(self.a, self.b)
            self.assertEqual(len(self.b.subjects()), len(held) + 2)


class Keys(FleetCase):
    def copy_key_to(self, *kiosks):
        for kiosk in kiosks:
            kiosk.key = kiosk.folder / "fleet.key"
            draft = kiosk.folder / "draft"
            draft.write_bytes(self.fleet.key.read_bytes())
            draft.rename(kiosk.key)

    def test_kiosks_wait_for_the_new_key_and_resume_by_themselves(self):
        self.share("alice")
        self.copy_key_to(self.a, self.b)
        self.a.start_sync()
        self.a.await_log("Synchronising")
        old_rows = self.database.sql("SELECT sealed FROM handspan.subjects")
        self.assertEqual(json.loads(self.fleet.run("rotate-key", "--json")), {"sealed": 1, "damaged": 0})
        self.assertRegex(self.fleet.key.read_text(),
                         r"^handspan-fleet-key-1\nfleet [0-9A-F]+\n(key [0-9A-F]{64}\n){2}$")
        self.a.await_log("copy the new file")
        self.a.enrol("bob")
        self.assertIn("copy the new file", self.b.sync_once(status=1))
        self.assertNotIn(old_rows, self.database.sql("SELECT sealed FROM handspan.subjects"))
        self.copy_key_to(self.a, self.b)
        wait_for(lambda: self.a.unsent() == 0, self.fleet.logs)
        self.sync(self.b, self.fleet.add_kiosk())
        self.assert_all_hold({"alice": None, "bob": None})

    def test_a_backup_under_an_older_key_is_brought_up_to_the_newest(self):
        self.share("alice")
        dump = self.database.dump()
        self.fleet.run("rotate-key")
        for command in "rotate-key", "recover":
            self.database.restore(dump)
            self.assertIn("older key", self.a.sync_once(status=1))
            self.fleet.run(command)
            self.sync(self.a)
        self.assertEqual(self.fleet.key.read_text().count("\nkey "), 2)

    def start_rotation(self):
        return subprocess.Popen([PROGRAMS / "handspan-sync", "rotate-key", "--key", self.fleet.key,
                                 "--database", self.database.conninfo],
                                env=self.fleet.environment, stdout=subprocess.DEVNULL)

    def test_a_rotation_that_is_killed_at_any_moment_can_be_run_again(self):
        self.share(*(f"subject-{number}" for number in range(10)))
        # The first kill comes after the key file is written and the rows are sealed, but before the commit.
        with subprocess.Popen([TOOLS / "psql", "-XAqt", self.database.name], stdin=subprocess.PIPE, text=True,
                              stdout=subprocess.PIPE, env=self.fleet.environment) as holder:
            print("BEGIN; SELECT 1 FROM handspan.fleet FOR UPDATE;", file=holder.stdin, flush=True)
            holder.stdout.readline()
            with self.start_rotation() as rotation:
                try:
                    wait_for(lambda: self.database.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
                finally:
                    rotation.kill()
        self.assertIn("`handspan-sync rotate-key` again", self.a.sync_once(status=1))
        start = time.monotonic()
        self.fleet.run("rotate-key")
        duration = time.monotonic() - start
        self.assertEqual(self.fleet.key.read_text().count("\nkey "), 2)
        moments = random.Random(1)
        for _ in range(12):
            with self.start_rotation() as rotation:
                time.sleep(moments.uniform(0, duration))
                rotation.kill()
        self.assertEqual(json.loads(self.fleet.run("rotate-key", "--json")), {"sealed": 10, "damaged": 0})
        self.sync(self.a, self.b, self.fleet.add_kiosk())
        self.assert_all_hold({f"subject-{number}": None for number in range(10)})

    def test_a_key_file_works_however_an_editor_saved_it(self):
        self.share("alice")
        text = self.fleet.key.read_text()
        self.b.key = self.b.folder / "fleet.key"
        for saved in [text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16"),
                      text.replace("\n", "\r").encode(), text.rstrip().encode(),
                      ("\n" + text.replace("\n", " \t\n\n")).encode()]:
            self.b.key.write_bytes(saved)
            self.sync(self.b)
        secret = text.split()[-1]
        for broken in ["", text[:-10], text[:text.index("\nkey ")], text.replace("key-1", "key-2"), secret]:
            self.b.key.write_text(broken)
            message = self.b.sync_once(status=2)
            self.assertIn(str(self.b.key), message)
            self.assertNotIn(secret[:16], message)
        self.b.key.unlink()
        self.assertIn("missing", self.b.sync_once(status=2))


class Tls(unittest.TestCase):
    """The name db.invalid counts as remote, and `hostaddr` leads it to the test's own server on loopback."""

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.folder.chmod(0o755)
        for name in "server", "other":
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                            "-nodes", "-subj", "/CN=db.invalid",
                            "-keyout", f"{name}.key", "-out", f"{name}.crt"],
                           cwd=cls.folder, check=True, capture_output=True, timeout=DEADLINE_S)
        cls.server = Server(listen_addresses="127.0.0.1", ssl_cert_file=cls.folder / "server.crt",
                            ssl_key_file=cls.folder / "server.key")
        cls.addClassCleanup(cls.server.close)
        cls.server.give_to_server(cls.folder / "server.key")
        cls.fleet = cls.enterClassContext(Fleet(cls.server))
        cls.target = f"hostaddr=127.0.0.1 port={cls.server.port} dbname={cls.fleet.database.name}"

    def offer_tls(self, state):
        self.server.stop()
        self.server.settings["ssl"] = state
        self.server.start()

    def status(self, options, status, **variables):
        return run_program("handspan-sync", "status", "--database", f"{self.target} {options}", status=status,
                           env=self.fleet.environment | variables)

    def test_a_remote_host_needs_a_certificate_that_verifies(self):
        self.offer_tls("on")
        good, wrong = (f"sslrootcert={self.folder}/{name}.crt" for name in ("server", "other"))
        self.status(f"host=db.invalid {good}", 0)
        self.assertIn("certificate verify failed", self.status(f"host=db.invalid {wrong}", 3))
        self.assertIn("does not match host name", self.status(f"host=other.invalid {good}", 3))
        self.assertIn("certificate", self.status("host=db.invalid", 3))
        self.status("host=db.invalid sslmode=require", 0)
        (self.folder / ".postgresql").mkdir()
        (self.folder / ".postgresql/root.crt").symlink_to(self.folder / "server.crt")
        self.status("host=db.invalid", 0, HOME=str(self.folder))

    def test_a_server_without_tls_is_refused_unless_it_is_local_or_the_user_says_so(self):
        self.offer_tls("off")
        self.assertIn("does not support SSL", self.status("host=db.invalid", 3))
        self.assertIn("does not support SSL", self.status("", 3, PGHOST="db.invalid"))
        self.status("host=127.0.0.1", 0)
        self.status("host=localhost", 0)
        self.status("host=db.invalid sslmode=disable", 0)
        self.status("host=db.invalid", 0, PGSSLMODE="prefer")
        services = self.folder / "pg_service.conf"
        services.write_text("[remote]\nhost=db.invalid\n[plain]\nhost=db.invalid\nsslmode=disable\n")
        refusal = self.status("", 3, PGSERVICEFILE=str(services), PGSERVICE="remote")
        self.assertIn("does not support SSL", refusal)
        self.status("", 0, PGSERVICEFILE=str(services), PGSERVICE="plain")


if __name__ == "__main__":
    unittest.main()
