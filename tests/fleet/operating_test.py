"""The operator's commands: status, roles, and what they print."""
import json
import socket
import subprocess
import time
import unittest
from contextlib import closing

from fleet import FleetCase, run_program
from postgres import TOOLS, Server
from programs import PROGRAMS, wait_for


class Status(FleetCase):
    def column(self, name):
        return {kiosk["name"]: kiosk[name] for kiosk in self.fleet.status()["kiosks"]}

    def test_it_shows_each_kiosk_and_who_has_yet_to_confirm_a_deletion(self):
        self.share("alice", "bob")
        self.a.delete("alice")
        self.a.enrol("carol")
        self.sync(self.a)
        self.fleet.key.rename(self.a.folder / "fleet.key")
        self.a.key = self.b.key = self.a.folder / "fleet.key"
        status = self.fleet.status(0)
        self.assertEqual(status["subjects"], 2)
        self.assertEqual(self.column("behind"), {"door-1": 0, "door-2": 2})
        first = status["kiosks"][0]
        self.assertEqual((first["camera"], first["calibration"], first["version"]),
                         ("ready", "none", self.a.call("Status")["version"]))
        self.assertAlmostEqual(first["last_seen"], time.time(), delta=600)
        self.assertEqual([(one["subject"], one["waiting_for"]) for one in status["unconfirmed_deletions"]],
                         [("alice", ["door-2"])])
        self.assertIn('"alice", waiting for door-2', self.fleet.run("status"))
        self.sync(self.b)
        self.assertIn("Every kiosk has confirmed", self.fleet.run("status"))

    def test_a_running_kiosk_confirms_a_deletion_by_itself(self):
        self.share("alice")
        self.b.start_sync()
        self.b.await_log("Synchronising")
        self.a.delete("alice")
        self.sync(self.a)
        wait_for(lambda: not self.fleet.status()["unconfirmed_deletions"], self.fleet.logs)
        self.assertEqual(self.b.subjects(), {})

    def test_a_deletion_stays_unconfirmed_though_its_id_is_enrolled_again(self):
        self.share("alice", "bob")
        self.a.delete("alice")
        self.sync(self.a)
        self.a.delete("bob")
        for subject in "alice", "bob":
            self.a.enrol(subject, "another person")
        for command in ["status"], ["rotate-key"], ["recover"]:
            self.fleet.run(*command)
            self.sync(self.a)
            waiting = self.fleet.status()["unconfirmed_deletions"]
            self.assertEqual({one["subject"]: one["waiting_for"] for one in waiting},
                             {"alice": ["door-2"], "bob": ["door-2"]})
        self.sync(self.b)
        self.assertIn("Every kiosk has confirmed", self.fleet.run("status"))

    def test_an_unseen_kiosk_an_absent_camera_and_an_old_deletion_are_problems(self):
        self.share("alice")
        self.database.sql("UPDATE handspan.kiosks SET last_seen = now() - interval '5 min'")
        self.assertIn("door-2: It has not reported", self.fleet.run("status", status=1))
        self.b.call("Simulate", unplugged=True)
        self.sync(self.a, self.b)
        self.assertIn("door-2: Its camera is absent", self.fleet.run("status", status=1))
        self.b.call("Simulate", reset=True)
        self.a.delete("alice")
        self.sync(self.b, self.a)
        self.fleet.status(0)
        self.database.sql("UPDATE handspan.subjects SET changed = now() - interval '5 min'")
        self.fleet.status(1)

    def test_the_metrics_show_at_once_that_sync_has_stopped(self):
        self.a.start_sync()
        self.a.await_log("Synchronising")
        self.assertEqual(self.a.metric("sync_ok"), 1)
        self.a.enrol("alice")
        wait_for(lambda: self.a.unsent() == 0)
        self.a.sync.stop()
        wait_for(lambda: "has stopped" in self.a.finding()["detail"])
        self.assertEqual(self.a.metric("sync_ok"), 0)

    def test_a_retired_kiosk_can_be_forgotten(self):
        self.share("alice")
        self.a.delete("alice")
        self.sync(self.a)
        self.fleet.run("forget", "door-2")
        self.assertEqual(self.column("behind"), {"door-1": 0})
        self.assertEqual(self.fleet.status()["unconfirmed_deletions"], [])
        self.assertIn("no kiosk named door-2", self.fleet.run("forget", "door-2", status=2))

    def test_clones_are_reported_until_one_has_a_key_of_its_own(self):
        clone = self.fleet.add_kiosk(self.a.back_up())
        self.sync(self.a, self.b, clone, self.a)
        self.assertEqual([one["kiosks"] for one in self.fleet.status(1)["clones"]], [["door-1", "door-3"]])
        self.assertIn("clones", self.fleet.run("status", status=1))
        clone.start_sync()
        clone.await_log("Synchronising")
        clone.stop()
        (clone.state / "signing.key").unlink()
        clone.start()
        wait_for(lambda: not self.fleet.status()["clones"], self.fleet.logs)

    def test_a_kiosk_that_restarts_or_is_restored_is_no_clone(self):
        for restart in self.a.back_up, self.a.restore, lambda: (self.a.kill(), self.a.start()):
            self.sync(self.a)
            restart()
            self.sync(self.a)
            status = self.fleet.status(0)
            self.assertEqual((len(status["kiosks"]), status["clones"]), (1, []))


class Roles(FleetCase):
    def give_role(self, kiosk, role):
        password = json.loads(self.fleet.run("grant", role, "--json"))["password"]
        kiosk.conninfo += f" user='{role}' password={password}"
        return password

    def test_a_role_synchronises_until_it_is_revoked_on_its_open_connection(self):
        role = 'door "1"; é'
        self.give_role(self.a, role)
        self.a.start_sync()
        self.b.enrol("alice")
        self.sync(self.b)
        self.a.await_subjects("alice")
        self.a.await_log("Synchronising")
        self.assertEqual([one["role"] for one in self.fleet.status()["kiosks"]], [role, "owner"])
        self.fleet.run("revoke", role)
        self.assertEqual([one["role"] for one in self.fleet.status()["kiosks"]], ["owner"])
        self.b.enrol("bob")
        self.sync(self.b)
        self.a.delete("alice")
        self.a.await_log("refuses this role")
        self.a.sync_once(status=3)
        self.sync(self.b)
        self.assertEqual((list(self.a.subjects()), list(self.b.subjects())), ([], ["alice", "bob"]))
        self.assertIsNone(json.loads(self.fleet.run("grant", role, "--json"))["password"])
        self.a.await_subjects("bob")

    def start_anew_under(self, owner):
        """The new owner is no superuser."""
        self.database.restore("")
        self.server.sql(f"CREATE ROLE {owner} LOGIN CREATEROLE PASSWORD 'secret'; "
                        f"ALTER DATABASE {self.database.name} OWNER TO {owner}")
        self.database.conninfo += f" user={owner} password=secret"
        self.fleet.run("init")

    def holding(self, conninfo, statement):
        """Runs the statement in a transaction that stays open."""
        session = self.enterContext(subprocess.Popen(
            [TOOLS / "psql", "-XAqt", conninfo], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True, env=self.fleet.environment))
        print(f"BEGIN; {statement}; SELECT 'held';", file=session.stdin, flush=True)
        return session.stdout.readline()

    def test_a_revoked_role_holds_nothing(self):
        self.start_anew_under("warden")
        self.give_role(self.a, "stolen")
        self.assertEqual(self.holding(self.a.conninfo, "LOCK handspan.write_lock"), "held\n")
        self.fleet.run("revoke", "stolen")
        self.assertIn("permission denied", self.holding(self.a.conninfo, "LOCK handspan.write_lock"))
        self.holding(self.a.conninfo, "SELECT pg_advisory_lock(1213088851)")
        self.b.enrol("alice")
        self.sync(self.b)
        self.fleet.run("rotate-key")

    def test_a_role_that_reads_all_data_can_dump_and_a_kiosk_changes_only_its_own_row(self):
        self.give_role(self.a, "humble")
        self.share("alice")
        self.database.sql("SET ROLE humble; UPDATE handspan.kiosks SET camera = 'forged'; "
                          "UPDATE handspan.kiosks SET role = 'other'")
        self.assertEqual([(one["role"], one["camera"]) for one in self.fleet.status()["kiosks"]],
                         [("humble", "forged"), ("owner", "ready")])
        self.server.sql("CREATE ROLE dumper IN ROLE pg_read_all_data")
        self.assertIn("door-2", self.server.tool("pg_dump", "--role=dumper", self.database.name))

    def test_a_kiosks_role_can_read_the_status_but_not_run_the_owners_commands(self):
        self.give_role(self.a, "plain")
        self.share("alice")
        key = self.fleet.key.read_text()
        self.fleet.run("status", database=self.a.conninfo)
        for command in ["recover"], ["rotate-key"], ["grant", "another"], ["purge", "--older-than", "0"]:
            with self.subTest(command):
                self.a.enrol("bob")
                self.a.delete("bob")
                self.sync(self.a)
                self.fleet.run(*command, database=self.a.conninfo, status=3)
                self.assertEqual(self.fleet.key.read_text(), key)
        self.fleet.run("forget", "door-2", database=self.a.conninfo, status=2)

    def test_the_owner_need_not_be_a_superuser(self):
        self.start_anew_under("keeper")
        self.give_role(self.a, "kept")
        self.share("alice")
        for command in ["rotate-key"], ["recover"], ["forget", "door-1"], ["revoke", "kept"]:
            self.fleet.run(*command)
        self.assertIn("would keep its rights", self.fleet.run("revoke", "keeper", status=1))
        self.assertIn("no role", self.fleet.run("revoke", "nobody", status=2))

    def test_a_password_is_never_printed(self):
        password = self.give_role(self.a, "discreet")
        shown = self.sync(self.a) + self.fleet.run("status")
        folder, port = self.server.folder, self.server.port
        for status, conninfo in [(3, f"{self.a.conninfo}wrong"),
                                 (3, f"{self.a.conninfo} host={self.a.folder}"),
                                 (2, f"{self.a.conninfo} colour=red"), (2, f"password='{password}"),
                                 (2, f"postgresql://discreet:{password}%zz@/?host={folder}"),
                                 (3, f"postgresql://discreet:{password}@/none?host={folder}&port={port}")]:
            self.a.conninfo, good = conninfo, self.a.conninfo
            shown += self.a.sync_once(status=status) + self.a.sync_once("--json", status=status)
            shown += json.dumps(self.a.finding())
            self.a.conninfo = good
        shown += self.fleet.run("status", f"password={password}", status=2)
        self.assertNotIn(password, shown + self.database.dump() + self.server.log() + self.a.log())


class Usage(FleetCase):
    def test_the_packaged_settings_come_from_a_service_file(self):
        password = json.loads(self.fleet.run("grant", "packaged", "--json"))["password"]
        services = self.a.folder / "pg_service.conf"
        services.write_text(f"[handspan]\r\nhost={self.server.folder}\r\ndbname={self.database.name}\r\n"
                            f"user=packaged\r\npassword={password}")
        run_program("handspan-sync", "--once", "--socket", self.a.socket, "--key", self.fleet.key,
                    env=self.fleet.environment | {"PGSERVICEFILE": str(services), "PGSERVICE": "handspan"})
        self.assertEqual([one["role"] for one in self.fleet.status()["kiosks"]], ["packaged"])

    def test_a_service_files_timeout_counts(self):
        with socket.socket(socket.AF_UNIX) as silent:
            silent.bind(f"{self.a.folder}/.s.PGSQL.1")
            silent.listen()
            services = self.a.folder / "pg_service.conf"
            services.write_text(f"[patient]\nhost={self.a.folder}\nport=1\nconnect_timeout=40\n")
            # Our own timeout of 10 s would end it sooner.
            with self.assertRaises(subprocess.TimeoutExpired):
                subprocess.run([PROGRAMS / "handspan-sync", "status", "--database", "service=patient"],
                               env=self.fleet.environment | {"PGSERVICEFILE": str(services)}, timeout=12,
                               check=False)

    def test_of_several_hosts_it_passes_over_a_standby(self):
        with closing(Server()) as standby:
            standby.follow(self.server)
            self.a.conninfo += (f" host={standby.folder},{self.server.folder}"
                                f" port={standby.port},{self.server.port}")
            self.share("alice")
        self.assertEqual(list(self.b.subjects()), ["alice"])

    def test_it_waits_for_a_missing_service_unless_it_runs_once(self):
        self.a.enrol("alice")
        self.a.stop()
        self.assertEqual(json.loads(self.a.sync_once("--json", status=3))["error"], "ServiceUnavailable")
        self.a.start_sync()
        self.a.await_log("Trying again")
        self.a.start()
        wait_for(lambda: self.fleet.status()["subjects"] == 1, self.fleet.logs)

    def test_bad_usage(self):
        for arguments in (["join"], ["grant"], ["grant", "x" * 64], ["purge"],
                          ["purge", "--older-than", "-1"],
                          ["--once", "--socket", self.a.socket, "--name", "a\nb"]):
            self.fleet.run(*arguments, status=2)

    def test_a_single_kiosk_hears_nothing_of_fleets(self):
        self.a.enrol("alice")
        self.assertEqual(self.a.finding(), {})


if __name__ == "__main__":
    unittest.main()
