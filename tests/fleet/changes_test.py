"""What travels between kiosks, and which of two changes wins."""
import json
import random
import sqlite3
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import records
from fleet import FleetCase
from programs import ROOT, wait_for

ODD_IDS = ["a\0b", "a", "'); DROP TABLE handspan.log; --", '"quoted" \\', "\x1b[2Jbell\a\n", "é" * 128,
           "," * 256, "e\u0301", "é", "{NULL}", " "]


class Travelling(FleetCase):
    def test_an_enrolment_a_threshold_and_a_deletion_reach_a_running_kiosk(self):
        self.a.start_sync()
        self.b.start_sync()
        self.a.call("Enroll", subject="alice")
        self.b.await_subjects("alice")
        self.assertTrue(self.b.call("Verify", subject="alice")["match"])
        self.assertEqual(self.b.call("Identify")["subject"], "alice")
        self.assertEqual(self.b.record("alice"), self.a.record("alice"))
        self.b.call("Adjust", subject="alice", threshold=41.5)
        wait_for(lambda: self.a.thresholds() == {"alice": 41.5}, self.fleet.logs)
        self.a.call("Adjust", subject="alice", default_threshold=True)
        wait_for(lambda: self.b.thresholds() == {"alice": None}, self.fleet.logs)
        self.b.delete("alice")
        self.a.await_subjects()
        self.assertIn("NoSuchSubject", self.a.reply_to("Verify", subject="alice")["error"])
        self.assertFalse(self.a.call("Identify")["match"])
        self.assertIn("deleted", self.a.outcomes("alice"))
        self.assertEqual(self.fleet.status(0)["conflicts"], [])

    def test_locks_recent_placements_and_settings_stay_local(self):
        def histories(kiosk):
            with closing(sqlite3.connect(f"file:{kiosk.state}/handspan.db?mode=ro", uri=True)) as store:
                return store.execute("SELECT count(*) FROM histories").fetchone()[0]

        strict = self.fleet.add_kiosk(settings="[match]\nmax_failures = 1\nthreshold = 35")
        self.share("alice")
        self.sync(strict)
        self.assertEqual(strict.call("Verify", subject="alice")["threshold"], 35)
        wait_for(lambda: histories(strict))
        strict.call("Simulate", person=2)
        self.assertFalse(strict.call("Verify", subject="alice")["match"])
        self.a.call("Adjust", subject="alice", threshold=33)
        self.sync(self.a, strict, self.b)
        self.assertGreater(strict.subjects()["alice"]["locked_s"], 0)
        self.assertEqual(self.b.subjects()["alice"]["locked_s"], 0)
        self.assertEqual((histories(strict), histories(self.b)), (1, 0))

    def test_kiosks_that_join_bring_their_subjects_and_their_deletions(self):
        self.a.enrol("alice")
        self.a.enrol("bob")
        self.b.enrol("carol")
        self.b.enrol("bob")
        self.b.delete("bob")
        self.assertEqual(json.loads(self.a.sync_once("--json").splitlines()[-1])["sent"], 2)
        self.sync(self.b, self.a)
        self.assert_all_hold({"alice": None, "carol": None})

    def test_a_store_of_the_first_release_joins(self):
        old = self.fleet.add_kiosk(ROOT / "tests/daemon/store-version-1")
        # The sample was enrolled on a reader with this scale.
        scaled = self.fleet.add_kiosk(settings="[reader]\nppcm = 45")
        self.sync(old, self.a, self.b, scaled)
        self.assert_all_hold({"simulated-1": None, "simulated-2 é": 42.5})
        self.assertTrue(self.a.subjects(deleted=True)["gone"]["deleted"])
        self.assertTrue(scaled.call("Verify", subject="simulated-1")["match"])

    def test_two_copies_of_a_released_store_join_without_a_conflict(self):
        copies = [self.fleet.add_kiosk(ROOT / "tests/daemon/store-version-1") for _ in range(2)]
        self.sync(*copies, *copies)
        self.assertEqual(self.fleet.status()["conflicts"], [])

    def test_kiosks_verify_while_the_database_is_down_and_then_catch_up(self):
        self.share("alice", "bob")
        self.a.start_sync()
        self.b.start_sync()
        self.server.stop()
        try:
            self.a.delete("bob")
            self.b.enrol("carol")
            self.assertTrue(self.b.call("Verify", subject="alice")["match"])
            wait_for(lambda: "database" in self.a.finding()["detail"], self.fleet.logs)
            self.assertEqual(self.a.finding()["state"], "warning")
            self.a.await_log("Trying again")
            self.assertIn("Cannot connect", self.fleet.run("status", status=3))
        finally:
            self.server.start()
        self.a.await_subjects("alice", "carol")
        self.b.await_subjects("alice", "carol")
        wait_for(lambda: self.a.finding()["state"] == "ok", self.fleet.logs)

    def test_a_change_that_no_notification_announces_is_found_by_polling(self):
        self.a.enrol("alice")
        self.sync(self.a)
        self.database.sql("CREATE TABLE held AS TABLE handspan.log; DELETE FROM handspan.log")
        self.b.start_sync()
        self.b.await_log("Synchronising")
        # The first wait ends at once, and must be over before the entry appears.
        time.sleep(0.5)
        self.database.sql("INSERT INTO handspan.log TABLE held")
        self.b.await_subjects("alice")

    def test_concurrent_writers_leave_no_gap_and_lose_nothing(self):
        def write(kiosk):
            for number in range(15):
                kiosk.enrol(f"{kiosk.name}-{number}")
                kiosk.enrol("shared", threshold=30 + number + kiosks.index(kiosk) / 4)

        kiosks = [self.a, self.b, self.fleet.add_kiosk()]
        records.enrolment()
        for kiosk in kiosks:
            kiosk.start_sync()
        with ThreadPoolExecutor() as pool:
            list(pool.map(write, kiosks))
        wait_for(lambda: not any(kiosk.unsent() for kiosk in kiosks), self.fleet.logs)
        wait_for(lambda: all(kiosk.thresholds() == self.a.thresholds() for kiosk in kiosks), self.fleet.logs)
        self.assertEqual(len(self.a.subjects()), 46)
        self.assertEqual(self.database.sql("SELECT count(*) = max(position) FROM handspan.log"), "t")

    def test_any_id_travels_and_is_shown_as_text(self):
        self.share(*ODD_IDS)
        self.assertEqual(set(self.b.subjects()), set(ODD_IDS))
        for subject in ODD_IDS:
            self.a.delete(subject)
            self.b.enrol(subject, "changed")
        self.sync(self.a)
        waiting = self.fleet.status()["unconfirmed_deletions"]
        self.assertEqual({one["subject"] for one in waiting}, set(ODD_IDS))
        shown = self.fleet.run("status") + self.sync(self.b) + self.fleet.run("status")
        self.assertNotRegex(shown, "[\0\a\x1b]")
        self.assert_all_hold({})
        self.assertEqual({one["subject"] for one in self.fleet.status()["conflicts"]}, set(ODD_IDS))

    def test_records_of_the_largest_size_travel(self):
        views = 9
        room = (512 * 1024 - len(records.tagged(b"", views))) // views
        record = records.tagged(random.Random(1).randbytes(room), views)
        for number in range(5):
            self.a.put(f"large-{number}", record)
        self.sync(self.a, self.b)
        self.assertEqual([self.b.record(subject) == record for subject in self.b.subjects()], [True] * 5)


class Retention(FleetCase):
    def terms(self, kiosk):
        alice = kiosk.subjects()["alice"]
        return alice["consent"], alice["expires"]

    def test_consent_and_expiry_travel_sealed_and_each_by_itself(self):
        later = int(time.time()) + 1_000_000
        self.a.enrol("alice", consent="form 117 é", expires=later)
        self.sync(self.a, self.b)
        self.assertEqual(self.terms(self.b), ("form 117 é", later))
        dump = self.database.dump()
        self.assertFalse(any(text in dump for text in ("form 117", b"form 117".hex(), str(later))))
        self.b.call("Adjust", subject="alice", consent="")
        self.a.call("Adjust", subject="alice", expires=0)
        self.sync(self.b, self.a, self.b)
        self.assertEqual([self.terms(self.a), self.terms(self.b)], [(None, None)] * 2)

    def test_an_expired_subject_is_refused_at_every_kiosk(self):
        self.share("alice")
        self.a.call("Adjust", subject="alice", expires=int(time.time()) + 4)
        self.sync(self.a, self.b)
        wait_for(lambda: self.b.subjects().get("alice", {"expired": True})["expired"])
        self.assertIn("NoSuchSubject", self.b.reply_to("Verify", subject="alice")["error"])

    def test_a_use_travels_and_is_no_change(self):
        self.share("alice", "bob")
        self.assertTrue(self.b.call("Verify", subject="alice")["match"])
        used = wait_for(lambda: self.b.subjects()["alice"]["last_used"])
        self.sync(self.b, self.a, self.fleet.add_kiosk())
        for kiosk in self.fleet.kiosks:
            self.assertEqual({subject: one["last_used"] for subject, one in kiosk.subjects().items()},
                             {"alice": used, "bob": None})
        self.assertEqual(self.database.sql("SELECT count(*) FROM handspan.log"), "2")
        self.a.delete("alice")
        self.sync(self.a)
        self.assertEqual(self.database.sql("SELECT count(*) FROM handspan.uses"), "0")


class Conflicts(FleetCase):
    def assert_told(self, log, kiosk, outcome):
        """The log, the audit trail and the status must each tell of the one conflict."""
        self.assertIn('"alice"', log)
        self.assertIn(outcome, kiosk.outcomes("alice"))
        self.assertEqual([(one["kiosk"], one["subject"], one["outcome"])
                          for one in self.fleet.status()["conflicts"]], [(kiosk.name, "alice", outcome)])
        self.assertRegex(self.fleet.run("status"), f'conflicts:\n.*{kiosk.name}.*"alice"')

    def test_of_two_changes_to_one_field_the_first_to_reach_the_database_wins(self):
        self.share("alice")
        self.b.enrol("alice", "made first, sent last", threshold=50)
        self.a.call("Adjust", subject="alice", threshold=40)
        self.assert_told(self.sync(self.a, self.b, self.a), self.b, "lost_to_earlier_change")
        self.assert_all_hold({"alice": 40})
        self.assertEqual(self.a.record("alice"), records.tagged(b"made first, sent last"))
        self.b.enrol("alice", "repeated", threshold=50)
        self.sync(self.b, self.a)
        self.assert_all_hold({"alice": 50})

    def test_two_enrolments_of_a_new_id(self):
        self.a.enrol("alice", "a")
        self.b.enrol("alice", "b")
        self.assert_told(self.sync(self.b, self.a, self.b), self.a, "lost_to_earlier_change")
        self.assertEqual(self.a.record("alice"), records.tagged(b"b"))

    def test_a_deletion_wins_if_it_arrives_first(self):
        self.share("alice")
        self.a.delete("alice")
        self.b.enrol("alice", "new")
        self.assert_told(self.sync(self.a, self.b, self.a), self.b, "lost_to_deletion")
        self.assert_all_hold({})

    def test_a_deletion_wins_if_it_arrives_last(self):
        self.share("alice")
        self.a.delete("alice")
        self.b.enrol("alice", "new")
        self.assert_told(self.sync(self.b, self.a, self.b), self.a, "lost_to_deletion")
        self.assert_all_hold({})

    def test_two_deletions_are_no_conflict_and_the_id_can_be_enrolled_again(self):
        self.share("alice")
        self.a.delete("alice")
        self.b.delete("alice")
        self.sync(self.a, self.b, self.a)
        self.assert_all_hold({})
        self.a.enrol("alice", threshold=44)
        self.sync(self.a, self.b)
        self.assert_all_hold({"alice": 44})
        self.assertEqual(self.fleet.status()["conflicts"], [])

    def test_a_deletion_and_a_new_enrolment_travel_together_and_beat_a_change(self):
        self.share("alice")
        self.a.delete("alice")
        self.a.enrol("alice", threshold=44)
        self.b.call("Adjust", subject="alice", threshold=55)
        self.assert_told(self.sync(self.b, self.a, self.b), self.a, "lost_to_deletion")
        self.assert_all_hold({"alice": 44})

    def test_an_enrolment_loses_to_a_deletion_that_had_not_arrived(self):
        self.share("alice")
        self.a.delete("alice")
        self.a.enrol("alice")
        self.b.delete("alice")
        self.assert_told(self.sync(self.a, self.b, self.a), self.b, "lost_to_deletion")
        self.assert_all_hold({})

    def test_it_takes_64_more_changes_to_beat_an_earlier_one(self):
        self.share("63", "64")
        for subject in "63", "64":
            self.a.call("Adjust", subject=subject, threshold=20)
            for number in range(int(subject) + 1):
                self.b.call("Adjust", subject=subject, threshold=100 + number)
        self.sync(self.a, self.b, self.a)
        self.assert_all_hold({"63": 20, "64": 164})


if __name__ == "__main__":
    unittest.main()
