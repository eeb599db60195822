"""Judges a subject's history by the rules in docs/fleet.md.

It knows only what a client sees: what a kiosk held just before each change, and what the kiosks hold later.
It never reads a version. A change is named by its number, which also gives the order in real time.
"""
from collections.abc import Iterator
from dataclasses import dataclass, field

# What a kiosk holds is one of these, or else the number of a change.
ABSENT, DELETED = 0, -1


@dataclass
class Change:
    number: int
    kiosk: int
    is_deletion: bool
    replaced: int
    # The deletions that had certainly reached the kiosk.
    knew: frozenset[int]
    # It has lost by the rule already, or a restore may have destroyed its only copy.
    is_excused: bool = False
    kiosk_was_restored: bool = False
    # The number of the last change before another kiosk was first seen with this one.
    spread_after: int | None = None


@dataclass
class Knowledge:
    """The deletions that have certainly reached one kiosk's store, and what it last held."""
    deletions: set[int] = field(default_factory=set)
    held: int = ABSENT


class History:
    def __init__(self, kiosks: int) -> None:
        self.changes: dict[int, Change] = {}
        self.knowledge = [Knowledge() for _ in range(kiosks)]
        self.backups = [Knowledge() for _ in range(kiosks)]
        # When all kiosks were last seen equal with the subject deleted.
        self.deleted_everywhere_after = 0
        self.database_was_restored = False

    def deletions(self) -> set[int]:
        return {number for number, change in self.changes.items() if change.is_deletion}

    def lineage(self, held: int) -> list[int]:
        """The change and those that it replaced, back to the enrolment of an absent or deleted id."""
        numbers = []
        while held > 0:
            numbers.append(held)
            held = self.changes[held].replaced
        return numbers

    def see(self, kiosk: int, held: int, now: int) -> None:
        knowledge = self.knowledge[kiosk]
        unknown = self.deletions() - knowledge.deletions
        if held == DELETED and knowledge.held > 0:
            assert unknown, f"kiosk {kiosk} erased the subject without a deletion"
            if len(unknown) == 1:
                knowledge.deletions |= unknown
        assert held != ABSENT or knowledge.held == ABSENT, f"kiosk {kiosk} forgot the subject"
        if held > 0:
            knowledge.deletions |= self.changes[held].knew
            first = self.lineage(held)[-1]
            assert all(deletion < first for deletion in knowledge.deletions), \
                f"change {held} came back on kiosk {kiosk} after a deletion"
        for change in map(self.changes.__getitem__, self.lineage(held)):
            if change.kiosk != kiosk and change.spread_after is None:
                change.spread_after = now
        knowledge.held = held

    def add(self, number: int, kiosk: int, is_deletion: bool) -> None:
        """The kiosk must have been seen just before, with nothing arriving in between."""
        knowledge = self.knowledge[kiosk]
        knew = frozenset(knowledge.deletions)
        self.changes[number] = Change(number, kiosk, is_deletion, knowledge.held, knew)
        knowledge.held = DELETED if is_deletion else number
        if is_deletion:
            knowledge.deletions.add(number)

    def back_up(self, kiosk: int) -> None:
        self.backups[kiosk] = Knowledge(set(self.knowledge[kiosk].deletions), self.knowledge[kiosk].held)

    def restore(self, kiosk: int) -> None:
        self.knowledge[kiosk] = Knowledge(set(self.backups[kiosk].deletions), self.backups[kiosk].held)
        kept = {number for one in self.knowledge for number in [*one.deletions, *self.lineage(one.held)]}
        for change in self.changes.values():
            change.kiosk_was_restored |= change.kiosk == kiosk
            change.is_excused |= change.kiosk_was_restored and change.number not in kept

    def restore_keeping_deletions(self, kiosk: int, held: int) -> None:
        """For `handspan restore`, after which the kiosk holds `held`."""
        known = self.knowledge[kiosk].deletions | self.backups[kiosk].deletions
        backup, self.backups[kiosk] = self.backups[kiosk], Knowledge(known, held)
        self.restore(kiosk)
        self.backups[kiosk] = backup

    def settle(self, held: int, now: int) -> None:
        """Judges what all kiosks hold, once they have become equal."""
        for fault in self.faults(held):
            raise AssertionError(fault)
        winners = self.lineage(held)
        for change in self.changes.values():
            if not change.is_deletion:
                change.is_excused = change.number not in winners
        if held == DELETED:
            self.deleted_everywhere_after = now
        self.knowledge = [Knowledge(self.binding_deletions(held), held) for _ in self.knowledge]
        self.database_was_restored = False

    def binding_deletions(self, held: int) -> set[int]:
        """Forgets the excused deletions that `held` shows to be lost, and returns the others."""
        for number in self.deletions():
            if held == ABSENT or (held > 0 and number > self.lineage(held)[-1]):
                del self.changes[number]
        return self.deletions()

    def faults(self, held: int) -> Iterator[str]:
        owed = [change for change in self.changes.values() if not change.is_excused]
        if held == ABSENT:
            yield from (f"change {change.number} vanished" for change in owed)
        elif held == DELETED:
            yield from (f"change {change.number} lost, though it knew of every deletion"
                        for change in owed if not change.is_deletion and change.knew >= self.deletions())
        else:
            first = self.changes[self.lineage(held)[-1]]
            if first.number <= self.deleted_everywhere_after:
                yield f"change {held} came back after all kiosks had deleted the subject"
            for change in owed:
                if not change.is_deletion:
                    yield from self.faults_of_loss(change.number, held)
                elif change.number > first.number or first.replaced != DELETED:
                    yield f"change {held} survived the deletion {change.number}"

    def faults_of_loss(self, number: int, held: int) -> Iterator[str]:
        lost, won = self.lineage(number), self.lineage(held)
        if held in lost[1:]:
            yield f"change {number} was rolled back to {held}"
        elif number not in won and lost[-1] == won[-1] and not self.database_was_restored:
            spread_after = self.changes[min(set(lost) - set(won))].spread_after
            if spread_after is not None and spread_after < min(set(won) - set(lost)):
                yield f"change {number} reached the database first, but lost to {held}"
