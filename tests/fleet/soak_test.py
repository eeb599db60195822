"""Seeded random changes on five kiosks, with kills, restores, purges, failovers and wrong clocks."""
import os
import random
import signal
import sys
import time
import unittest
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from unittest.mock import Mock

import records
from clocks import DAY_S
from fleet import Fleet, Kiosk
from oracle import ABSENT, DELETED, History
from postgres import Server
from programs import wait_for
from staff import UNUSED_DAYS, Staff

KILLS = int(os.environ.get("HANDSPAN_FLEET_KILLS", "20"))
SEED = int(os.environ.get("HANDSPAN_FLEET_SEED", "1"))
KIOSKS = 5
SUBJECTS = [f"subject-{number}" for number in range(8)]
KILLS_IN_A_ROUND = 5
# A threshold says which change set it.
NUMBERS_IN_A_POINT = 1024


class Soak:
    def __init__(self, fleet: Fleet, standby: Server) -> None:
        self.fleet = fleet
        self.clocks = fleet.clocks
        self.server, self.standby = fleet.database.server, standby
        standby.follow(self.server)
        self.kiosks = [fleet.add_kiosk(settings=f"[retention]\nunused_days = {UNUSED_DAYS}")
                       for _ in range(KIOSKS)]
        self.random = random.Random(SEED)
        self.histories = {subject: History(KIOSKS) for subject in SUBJECTS}
        self.staff = Staff(self.clocks, KIOSKS)
        self.number = 0
        # The enrolment of an absent or deleted id that each record goes back to.
        self.origins: dict[bytes, int] = {}
        self.counts: Counter[str] = Counter()
        self.restored_kiosks: set[int] = set()
        # These have had their whole folder replaced, which their last report to the database cannot know.
        self.replaced_kiosks: set[int] = set()
        self.must_recover = False
        # Some fall out of use in the first rounds.
        for number, kiosk in enumerate(self.kiosks):
            kiosk.enrol(f"staff-early-{number}", expires=self.clocks.now() + 99 * DAY_S)
        self.clocks.pass_days(UNUSED_DAYS - 2)
        self.dump = fleet.database.dump()
        for index, kiosk in enumerate(self.kiosks):
            kiosk.conninfo += (f" host={standby.folder},{self.server.folder}"
                               f" port={standby.port},{self.server.port}")
            self.back_up_kiosk(index)
            kiosk.start_sync()

    def held_by(self, kiosk: Kiosk) -> dict[str, int]:
        listed = kiosk.subjects(deleted=True)
        self.staff.see(self.kiosks.index(kiosk), listed)
        # A purged id cannot be told from one that never arrived.
        held = {subject: DELETED if history.deletions() else ABSENT
                for subject, history in self.histories.items()}
        for subject in held.keys() & listed.keys():
            one = listed[subject]
            held[subject] = DELETED if one["deleted"] else round((one["threshold"] - 1) * NUMBERS_IN_A_POINT)
        return held

    def look_at(self, index: int) -> dict[str, int]:
        held = self.held_by(self.kiosks[index])
        for subject, history in self.histories.items():
            with self.explaining(subject):
                history.see(index, held[subject], self.number)
        return held

    @contextmanager
    def explaining(self, subject: str) -> Iterator[None]:
        try:
            yield
        except AssertionError as fault:
            changes = "\n".join(map(str, list(self.histories[subject].changes.values())[-20:]))
            raise AssertionError(f"Seed {SEED}, {subject}: {fault}\n{changes}{self.fleet.logs()}") from None

    @contextmanager
    def paused(self, index: int) -> Iterator[dict[str, int]]:
        """Keeps the fleet's changes from a kiosk, so that the oracle knows what the next change replaces."""
        kiosk = self.kiosks[index]
        process = kiosk.sync.process if kiosk.sync.is_running() else None
        if process:
            process.send_signal(signal.SIGSTOP)
            os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        try:
            # A call that handspan-sync has already sent is carried out before these are answered.
            for _ in range(3):
                kiosk.unsent()
            yield self.look_at(index)
        finally:
            if process:
                process.send_signal(signal.SIGCONT)

    def change(self, index: int) -> None:
        kiosk, subject = self.kiosks[index], self.random.choice(SUBJECTS)
        kind = self.random.choice(["enrol", "enrol", "adjust", "adjust", "delete"])
        with self.paused(index) as held:
            kind = kind if held[subject] > 0 else "enrol"
            self.number += 1
            threshold = 1 + self.number / NUMBERS_IN_A_POINT
            if kind == "delete":
                kiosk.delete(subject)
            elif kind == "adjust":
                kiosk.call("Adjust", subject=subject, threshold=threshold)
            else:
                record = records.tagged(b"%d" % self.number)
                self.origins[record] = [self.number, *self.histories[subject].lineage(held[subject])][-1]
                kiosk.put(subject, record, threshold=threshold)
            self.histories[subject].add(self.number, index, kind == "delete")
            self.counts[kind] += 1

    def change_staff(self, index: int) -> None:
        kiosk, now = self.kiosks[index], self.clocks.now()
        with self.paused(index):
            held = self.staff.seen[index]
            subject = self.random.choice([*held, ""])
            if self.clocks.errors_s[kiosk.name] > 0:
                kiosk.reply_to("Verify", subject=subject or "nobody")
            elif not subject:
                self.counts["hired"] += 1
                kiosk.enrol(f"staff-{self.counts['hired']}",
                            expires=now + self.random.randrange(1, 9) * DAY_S)
            elif self.staff.renewable.get(subject) == held[subject]["expires"] and self.random.random() < 0.5:
                expires = max(now, self.staff.renewable.pop(subject)) + 5 * DAY_S
                reply = kiosk.reply_to("Adjust", subject=subject, expires=expires)
                self.counts["renewed"] += "error" not in reply
            else:
                self.counts["used"] += "error" not in kiosk.reply_to("Verify", subject=subject)
            self.look_at(index)

    def pass_days(self, _: int) -> None:
        self.clocks.pass_days(self.random.uniform(0.5, 1.5))

    def jump_clock(self, index: int) -> None:
        self.clocks.set_error(self.kiosks[index].name, self.random.choice([-400, 400]) * DAY_S)

    def erase_due(self, index: int) -> None:
        """A wrong clock refuses this."""
        self.kiosks[index].reply_to("ConfirmClock", time=self.clocks.now())

    def purge(self, index: int) -> None:
        if self.random.random() < 0.5:
            self.fleet.run("purge", "--older-than", "0")
        elif self.kiosks[index].call("ReadChanges", limit=0)["cursor"]:
            self.kiosks[index].call("Purge", older_than_days=0)

    def check_confirmations(self, _: int) -> None:
        """A kiosk that `status` does not wait for must have each deletion that is in the database."""
        senders = {index for index, kiosk in enumerate(self.kiosks) if not kiosk.unsent()}
        status = self.fleet.status()
        assert "kiosks" in status, status
        for index, kiosk in enumerate(self.kiosks):
            if index in self.replaced_kiosks or kiosk.name not in [one["name"] for one in status["kiosks"]]:
                continue
            unconfirmed = {one["subject"] for one in status["unconfirmed_deletions"]
                           if kiosk.name in one["waiting_for"]}
            if None in unconfirmed or status["unconfirmed_deletion_count"] > 100:
                continue
            for subject, held in self.look_at(index).items():
                history = self.histories[subject]
                sent = [one.number for one in history.changes.values()
                        if one.is_deletion and one.kiosk in senders and not one.kiosk_was_restored]
                if sent and subject not in unconfirmed and not history.database_was_restored:
                    self.counts["confirmed"] += 1
                    with self.explaining(subject):
                        assert held <= 0 or history.lineage(held)[-1] > max(sent), f"{kiosk.name} confirmed"

    def kill_service(self, index: int) -> None:
        self.kiosks[index].kill()
        self.kiosks[index].start()

    def kill_sync(self, index: int) -> None:
        if not self.kiosks[index].sync.is_running():
            self.start_sync(index)
            time.sleep(self.random.uniform(0, 0.05))
        self.kiosks[index].sync.kill()

    def start_sync(self, index: int) -> None:
        sync = self.kiosks[index].sync
        if not sync.is_running():
            assert sync.process and sync.process.returncode == -signal.SIGKILL, sync.log()
            self.kiosks[index].start_sync()

    def kill_database(self, _: int) -> None:
        self.server.kill()
        self.server.start()

    def cut_connections(self, _: int) -> None:
        self.fleet.database.cut_connections()

    def back_up_kiosk(self, index: int) -> None:
        with self.paused(index):
            kiosk = self.kiosks[index]
            kiosk.command("backup", "-o", kiosk.folder / "kiosk.backup")
            kiosk.back_up()
            for history in self.histories.values():
                history.back_up(index)

    def may_restore(self, index: int) -> bool:
        # Some kiosk must keep what the last round agreed on.
        if len(self.restored_kiosks | {index}) == KIOSKS:
            return False
        self.restored_kiosks.add(index)
        for other in range(KIOSKS):
            self.look_at(other)
        return True

    def replace_folder(self, index: int) -> None:
        if self.may_restore(index):
            self.kiosks[index].restore()
            self.replaced_kiosks.add(index)
            self.staff.seen[index] = {}
            for history in self.histories.values():
                history.restore(index)

    def restore_kiosk(self, index: int) -> None:
        kiosk = self.kiosks[index]
        if self.may_restore(index):
            with self.paused(index):
                for file, status in self.random.choices([("kiosk.backup", 0), ("settings.toml", 2)], k=2):
                    kiosk.command("restore", kiosk.folder / file, status=status)
                kiosk.command("restore", kiosk.folder / "kiosk.backup")
                self.staff.seen[index] = {}
                for subject, held in self.held_by(kiosk).items():
                    self.histories[subject].restore_keeping_deletions(index, held)
                self.look_at(index)

    def back_up_database(self, _: int) -> None:
        self.dump = self.fleet.database.dump()

    def restore_database(self, _: int) -> None:
        self.fleet.database.restore(self.dump)
        self.note_lost_changes()

    def stop_standby(self, _: int) -> None:
        if self.standby.is_running():
            self.standby.kill()

    def fail_over(self, _: int) -> None:
        self.server.kill()
        self.standby.promote()
        self.server, self.standby = self.standby, self.server
        self.fleet.database.move_to(self.server)
        self.standby.follow(self.server)
        self.note_lost_changes()

    def note_lost_changes(self) -> None:
        self.must_recover = True
        for history in self.histories.values():
            history.database_was_restored = True

    def recover(self, _: int = 0) -> None:
        if self.must_recover:
            self.fleet.run("recover")
            self.must_recover = False

    def play_round(self) -> None:
        """Some of each round's steps are fixed, so that a short run has every kind."""
        kills = [self.kill_service, self.kill_sync, self.kill_database]
        faults = [self.cut_connections, self.back_up_kiosk, self.replace_folder, self.restore_kiosk,
                  self.back_up_database, self.purge, self.jump_clock, self.pass_days]
        steps = [*kills, *self.random.choices(kills[:2], k=KILLS_IN_A_ROUND - len(kills)), *faults,
                 *self.random.choices(faults[:3], k=2), *[self.start_sync, self.check_confirmations] * 3,
                 *[self.change_staff, self.erase_due] * 6, *[self.change] * 25]
        losses = [[], [self.restore_database, self.recover],
                  [self.stop_standby, self.fail_over, self.recover], [self.restore_database]]
        steps += losses[self.counts["round"] % len(losses)]
        self.random.shuffle(steps)
        for step in steps:
            step(self.random.randrange(KIOSKS))
            self.counts[step.__name__] += 1
            time.sleep(self.random.choice([0, 0, 0.002, 0.01, 0.1]))
        self.counts["round"] += 1

    def await_rest(self) -> bool:
        """A marker goes through the log behind all other changes. Returns whether nothing moved meanwhile."""
        wait_for(lambda: not any(kiosk.unsent() for kiosk in self.kiosks), self.fleet.logs)
        before = [self.held_by(kiosk) for kiosk in self.kiosks]
        staff = [set(held) for held in self.staff.seen]
        self.counts["marker"] += 1
        marker = f"marker-{self.counts['marker']}"
        self.kiosks[0].enrol(marker)
        wait_for(lambda: all(marker in kiosk.subjects() for kiosk in self.kiosks), self.fleet.logs)
        is_sent = not any(kiosk.unsent() for kiosk in self.kiosks[1:])
        is_unchanged = before == [self.held_by(kiosk) for kiosk in self.kiosks]
        return is_sent and is_unchanged and staff == [set(held) for held in self.staff.seen]

    def is_nobody_overdue(self) -> bool:
        for index in range(KIOSKS):
            self.erase_due(index)
            self.look_at(index)
        return not self.staff.overdue()

    def settle(self) -> None:
        self.recover()
        for index in range(KIOSKS):
            self.start_sync(index)
            self.clocks.set_error(self.kiosks[index].name, 0)
        wait_for(lambda: self.await_rest() and self.is_nobody_overdue() and self.await_rest(),
                 self.fleet.logs)
        held = [self.look_at(index) for index in range(KIOSKS)]
        for subject, history in self.histories.items():
            with self.explaining(subject):
                numbers = [one[subject] for one in held]
                assert len(set(numbers)) == 1, f"the kiosks differ: {numbers}"
                history.settle(numbers[0], self.number)
                if numbers[0] > 0:
                    origins = {self.origins[kiosk.record(subject)] for kiosk in self.kiosks}
                    assert origins == {history.lineage(numbers[0])[-1]}, "a record is another person's"
                    assert len({kiosk.record(subject) for kiosk in self.kiosks}) == 1, "the records differ"
        self.staff.settle()
        self.counts["erased"], self.counts["sent_back"] = len(self.staff.erased), len(self.staff.sent_back)
        self.keep_in_use()
        if not self.standby.is_running():
            self.standby.follow(self.server)
        self.replaced_kiosks.clear()
        self.restored_kiosks.clear()

    def keep_in_use(self) -> None:
        """The subjects of the histories must never count as unused, not even in a backup."""
        uses = [{"subject": subject, "time": self.clocks.now()} for subject in SUBJECTS]
        for index, kiosk in enumerate(self.kiosks):
            with self.paused(index):
                cursor = kiosk.call("ReadChanges", limit=0)["cursor"]
                kiosk.call("ApplyChanges", old_cursor=cursor, cursor=cursor, uses=uses)
            if self.counts["round"] % 3 == 0:
                self.back_up_kiosk(index)


class Kills(unittest.TestCase):
    def test_all_end_equal_and_nothing_is_lost_or_revived(self):
        server = self.enterContext(closing(Server()))
        standby = self.enterContext(closing(Server(server.clocks)))
        soak = Soak(self.enterContext(Fleet(server)), standby)
        for _ in range(0, KILLS, KILLS_IN_A_ROUND):
            soak.play_round()
            soak.settle()
        print(dict(soak.counts), file=sys.stderr)


class Oracle(unittest.TestCase):
    """The oracle must be able to fail."""

    def setUp(self):
        self.history = History(2)
        self.history.add(1, 0, is_deletion=False)
        self.history.settle(1, 1)

    def test_a_revived_subject(self):
        self.history.add(2, 0, is_deletion=True)
        self.history.add(3, 1, is_deletion=False)
        self.assertRaisesRegex(AssertionError, "survived the deletion", self.history.settle, 3, 3)
        self.assertRaisesRegex(AssertionError, "came back", self.history.see, 0, 3, 3)

    def test_a_change_that_is_undone(self):
        self.history.add(2, 0, is_deletion=False)
        self.assertRaisesRegex(AssertionError, "rolled back", self.history.settle, 1, 2)
        self.assertRaisesRegex(AssertionError, "knew of every deletion", self.history.settle, DELETED, 2)
        self.assertRaisesRegex(AssertionError, "vanished", self.history.settle, ABSENT, 2)

    def test_an_erasure_of_someone_who_is_not_due(self):
        staff = Staff(Mock(now=lambda: 1000), 1)
        staff.see(0, {"staff-1": {"deleted": False, "enrolled": 900, "last_used": None,
                                  "expires": 9 * DAY_S}})
        self.assertRaisesRegex(AssertionError, "knew better", staff.see, 0, {})

    def test_the_later_change_wins(self):
        self.history = History(3)
        self.history.add(1, 0, is_deletion=False)
        self.history.settle(1, 1)
        self.history.add(2, 0, is_deletion=False)
        self.history.see(2, 2, 2)
        self.history.add(3, 1, is_deletion=False)
        self.assertRaisesRegex(AssertionError, "reached the database first", self.history.settle, 3, 3)


if __name__ == "__main__":
    unittest.main()
