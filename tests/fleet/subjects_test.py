"""Erasure by rule, duplicates and locks in a fleet."""
import json
import time
import unittest

from clocks import DAY_S
from fleet import Fleet, FleetCase
from postgres import Server
from programs import wait_for


class ErasureByRule(unittest.TestCase):
    """Days pass, so each test has a server of its own."""

    def setUp(self):
        server = Server()
        self.addCleanup(server.close)
        self.fleet = self.enterContext(Fleet(server))
        self.clocks = self.fleet.clocks
        self.a, self.b = (self.fleet.add_kiosk(settings="[retention]\nunused_days = 30") for _ in range(2))

    def sync(self, *kiosks):
        for kiosk in kiosks:
            kiosk.sync_once()

    def await_erasure(self, kiosk):
        kiosk.call("ConfirmClock", time=self.clocks.now())
        wait_for(lambda: "alice" not in kiosk.subjects())

    def expect_alice_to_stay(self):
        """The kiosk b has erased her, and reaches the database first."""
        self.sync(self.b, self.a)
        self.assertIn("alice", self.a.subjects())
        self.sync(self.b)
        self.assertTrue(self.b.call("Verify", subject="alice")["match"])
        self.assertNotIn("deleted", self.a.outcomes("alice"))

    def lose_and_recover(self, dump):
        self.fleet.database.restore(dump)
        self.fleet.run("recover")
        self.sync(self.b)
        self.await_erasure(self.b)

    def test_a_renewal_that_a_restored_database_has_lost(self):
        self.a.enrol("alice", expires=self.clocks.now() + DAY_S)
        self.sync(self.a, self.b)
        dump = self.fleet.database.dump()
        self.a.call("Adjust", subject="alice", expires=0)
        self.sync(self.a)
        self.clocks.pass_days(2)
        self.lose_and_recover(dump)
        self.expect_alice_to_stay()

    def test_a_use_that_a_restored_database_has_lost(self):
        self.a.enrol("alice")
        self.sync(self.a, self.b)
        dump = self.fleet.database.dump()
        self.clocks.pass_days(30)
        self.assertTrue(self.a.call("Verify", subject="alice")["match"])
        self.sync(self.a)
        self.clocks.pass_days(0.5)
        self.lose_and_recover(dump)
        self.expect_alice_to_stay()

    def test_a_kiosk_from_before_it_joined_and_before_a_renewal(self):
        self.b.enrol("alice", expires=self.clocks.now() + DAY_S)
        self.b.back_up()
        self.sync(self.b, self.a)
        self.a.call("Adjust", subject="alice", expires=0)
        self.sync(self.a)
        self.clocks.pass_days(2)
        self.b.restore()
        self.await_erasure(self.b)
        self.expect_alice_to_stay()

    def test_it_holds_everywhere_if_nobody_knows_better_and_a_deletion_makes_it_final(self):
        self.a.enrol("alice", expires=self.clocks.now() + DAY_S)
        self.a.enrol("bob", expires=self.clocks.now() + DAY_S)
        self.sync(self.a, self.b)
        self.a.call("Adjust", subject="alice", consent="no renewal")
        self.a.call("Adjust", subject="bob", expires=0)
        self.clocks.pass_days(3)
        self.await_erasure(self.b)
        self.sync(self.b)
        self.fleet.run("purge", "--older-than", "0")
        self.sync(self.b)
        self.b.delete("bob")
        self.sync(self.b, self.a, self.b)
        self.assertEqual([self.a.subjects(), self.b.subjects()], [{}, {}])

    def test_a_kiosk_whose_clock_stood_still_makes_nobody_look_unused(self):
        self.sync(self.a)
        self.a.stop()
        self.clocks.pass_days(40)
        self.clocks.set_error(self.a.name, -40 * DAY_S)
        self.a.start()
        self.a.enrol("alice")
        for _ in range(4):
            self.sync(self.a, self.b)
            self.assertEqual(self.b.call("ListDue")["due"], [])
            self.assertIn("alice", self.b.subjects())
            self.clocks.pass_days(20)
            self.assertTrue(self.a.call("Verify", subject="alice")["match"])

    def test_a_kiosk_that_comes_back_learns_of_a_use_from_the_database_alone(self):
        self.a.enrol("alice")
        self.sync(self.a, self.b)
        self.fleet.run("leave", "--socket", self.b.socket)
        self.clocks.pass_days(29)
        self.a.call("Verify", subject="alice")
        self.sync(self.a)
        self.clocks.pass_days(2)
        self.await_erasure(self.b)
        self.sync(self.b)
        self.assertIn("alice", self.b.subjects())

    def test_an_erasure_after_an_undeleting_restore_holds_against_an_export(self):
        backup, folder = self.a.folder / "kiosk.backup", self.a.folder / "export"
        self.a.enrol("alice", expires=self.clocks.now() + 90 * DAY_S)
        self.clocks.pass_days(20)
        self.a.command("backup", "-o", backup)
        self.clocks.pass_days(11)
        self.await_erasure(self.a)
        self.a.command("restore", backup, "--undelete")
        self.a.command("export", "--all", "-o", folder)
        self.clocks.pass_days(31)
        self.await_erasure(self.a)
        self.assertIn("Skipped", self.a.command("import", folder))

    def test_a_clock_that_has_jumped_holds_it_back_and_a_metric_says_so(self):
        self.a.enrol("alice", expires=self.clocks.now() + DAY_S)
        self.sync(self.a)
        self.assertEqual([self.a.metric("erasure_held"), self.a.metric("clock_trusted")], [0, 1])
        self.clocks.set_error(self.a.name, 400 * DAY_S)
        self.sync(self.a)
        self.assertEqual([self.a.metric("erasure_held"), self.a.metric("clock_trusted")], [1, 0])
        self.assertIn("jumped ahead by 400 days", self.a.command("doctor", "--json", status=None))
        self.assertIn("alice", self.a.subjects())


class Subjects(FleetCase):
    def test_one_hand_under_two_ids_at_two_kiosks_is_named_everywhere(self):
        first, second = (self.fleet.add_kiosk(settings="[enroll]") for _ in range(2))
        first.call("Enroll", subject="alice")
        second.call("Enroll", subject="alias")
        self.sync(first, second, first)
        self.assertEqual(self.fleet.status(1)["duplicates"], [{"subject": "alias", "duplicate_of": "alice"}])
        self.assertIn('"alias" and "alice"', self.fleet.run("status", status=1))
        for kiosk in first, second:
            self.assertRegex(kiosk.command("list"), '"alice".*the same hand as "alias"')
            self.assertRegex(kiosk.command("doctor", status=None), r'"alias"\s+and\s+"alice"')
        first.delete("alias")
        self.sync(first, second)
        self.assertEqual(self.fleet.status(0)["duplicates"], [])
        self.assertIsNone(second.subjects()["alice"]["duplicate_of"])

    def test_new_hands_and_a_new_consent_both_survive(self):
        self.share("alice")
        self.b.call("Enroll", subject="alice", hand="both", replace=True)
        self.a.call("Adjust", subject="alice", consent="form 8")
        self.sync(self.a, self.b, self.a)
        for kiosk in self.a, self.b:
            alice = kiosk.subjects()["alice"]
            self.assertEqual((len(alice["hands"]), alice["consent"]), (2, "form 8"))
        self.assertEqual(self.fleet.status()["conflicts"], [])

    def test_show_has_the_true_time_and_says_where_the_rest_is(self):
        self.a.enrol("alice")
        enrolled = self.a.subjects()["alice"]["enrolled"]
        wait_for(lambda: time.time() > enrolled + 1.1)
        self.sync(self.a, self.b)
        shown = json.loads(self.b.command("show", "alice", "--json"))
        self.assertEqual(shown["details"]["enrolled"], enrolled)
        self.assertIn("Each other kiosk", self.b.command("show", "alice"))

    def test_an_unlock_travels(self):
        strict = self.fleet.add_kiosk(settings="[match]\nmax_failures = 1")
        self.share("alice")
        self.sync(strict)
        strict.call("Simulate", person=2)
        strict.call("Verify", subject="alice")
        self.assertGreater(strict.subjects()["alice"]["locked_s"], 0)
        self.b.command("adjust", "alice", "--unlock")
        self.sync(self.b, strict)
        self.assertEqual(strict.subjects()["alice"]["locked_s"], 0)


if __name__ == "__main__":
    unittest.main()
