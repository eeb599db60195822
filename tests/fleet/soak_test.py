"""Seeded random changes on five kiosks, with kills, cut connections and restored backups."""
import os
import random
import signal
import sys
import time
import unittest
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import records
from fleet import Fleet, Kiosk
from oracle import ABSENT, DELETED, History
from postgres import Server
from programs import wait_for

KILLS = int(os.environ.get("HANDSPAN_FLEET_KILLS", "15"))
SEED = int(os.environ.get("HANDSPAN_FLEET_SEED", "1"))
KIOSKS = 5
SUBJECTS = [f"subject-{number}" for number in range(8)]
KILLS_IN_A_ROUND = 5
# A threshold says which change set it.
NUMBERS_IN_A_POINT = 1024


class Soak:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.server = fleet.database.server
        self.kiosks = [fleet.add_kiosk() for _ in range(KIOSKS)]
        self.random = random.Random(SEED)
        self.histories = {subject: History(KIOSKS) for subject in SUBJECTS}
        self.number = 0
        self.records: dict[int, bytes] = {}
        self.counts: Counter[str] = Counter()
        self.restored_kiosks: set[int] = set()
        self.must_recover = False
        self.dump = fleet.database.dump()
        for kiosk in self.kiosks:
            kiosk.back_up()
            kiosk.start_sync()

    def held_by(self, kiosk: Kiosk) -> dict[str, int]:
        listed = kiosk.subjects(deleted=True)
        held = dict.fromkeys(SUBJECTS, ABSENT)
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
                self.records[self.number] = self.records[held[subject]]
                kiosk.call("Adjust", subject=subject, threshold=threshold)
            else:
                self.records[self.number] = records.tagged(b"%d" % self.number)
                kiosk.put(subject, self.records[self.number], threshold=threshold)
            self.histories[subject].add(self.number, index, kind == "delete")
            self.counts[kind] += 1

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
            self.kiosks[index].back_up()
            for history in self.histories.values():
                history.back_up(index)

    def restore_kiosk(self, index: int) -> None:
        # Some kiosk must keep what the last round agreed on.
        if len(self.restored_kiosks | {index}) < KIOSKS:
            self.restored_kiosks.add(index)
            for other in range(KIOSKS):
                self.look_at(other)
            self.kiosks[index].restore()
            for history in self.histories.values():
                history.restore(index)

    def back_up_database(self, _: int) -> None:
        self.dump = self.fleet.database.dump()

    def restore_database(self, _: int) -> None:
        self.fleet.database.restore(self.dump)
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
        faults = [self.cut_connections, self.back_up_kiosk, self.restore_kiosk, self.back_up_database]
        steps = [*kills, *self.random.choices(kills[:2], k=KILLS_IN_A_ROUND - len(kills)), *faults,
                 *self.random.choices(faults[:3], k=2), *[self.start_sync] * 3, *[self.change] * 25]
        if self.counts["round"] % 2 == 1:
            steps += [self.restore_database, self.recover]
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
        self.counts["marker"] += 1
        marker = f"marker-{self.counts['marker']}"
        self.kiosks[0].enrol(marker)
        wait_for(lambda: all(marker in kiosk.subjects() for kiosk in self.kiosks), self.fleet.logs)
        is_sent = not any(kiosk.unsent() for kiosk in self.kiosks[1:])
        return is_sent and before == [self.held_by(kiosk) for kiosk in self.kiosks]

    def settle(self) -> None:
        self.recover()
        for index in range(KIOSKS):
            self.start_sync(index)
        wait_for(self.await_rest, self.fleet.logs)
        held = [self.look_at(index) for index in range(KIOSKS)]
        for subject, history in self.histories.items():
            with self.explaining(subject):
                numbers = [one[subject] for one in held]
                assert len(set(numbers)) == 1, f"the kiosks differ: {numbers}"
                if numbers[0] > 0:
                    assert all(kiosk.record(subject) == self.records[numbers[0]] for kiosk in self.kiosks), \
                        "a record does not belong to its threshold"
                history.settle(numbers[0], self.number)
        self.restored_kiosks.clear()


class Kills(unittest.TestCase):
    def test_all_end_equal_and_nothing_is_lost_or_revived(self):
        server = Server()
        self.addCleanup(server.close)
        soak = Soak(self.enterContext(Fleet(server)))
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
