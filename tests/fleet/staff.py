"""The people of the soak run who expire or fall out of use. Nobody deletes them, and no id is used twice."""
from typing import Any

from clocks import DAY_S, Clocks

UNUSED_DAYS = 8
# The service adds two hours to the days, and a clock may be off by minutes.
MARGIN_S = 3 * 3600

Details = dict[str, Any]


class Staff:
    def __init__(self, clocks: Clocks, kiosks: int) -> None:
        self.clocks = clocks
        self.seen: list[dict[str, Details]] = [{} for _ in range(kiosks)]
        # A renewal from any other expiry might rightly lose to an earlier renewal.
        self.renewable: dict[str, int] = {}
        self.erased: set[str] = set()
        self.sent_back: set[str] = set()

    def seconds_left(self, details: Details) -> int:
        active = max(details["enrolled"], details["last_used"] or 0)
        return int(min(details["expires"], active + UNUSED_DAYS * DAY_S) - self.clocks.now())

    def see(self, kiosk: int, listed: dict[str, Details]) -> None:
        now = self.clocks.now()
        # A time from a clock that is ahead is set to the present later.
        held = {subject: one | {key: min(one[key] or 0, now) for key in ("enrolled", "last_used")}
                for subject, one in listed.items() if subject.startswith("staff") and not one["deleted"]}
        for subject, one in self.seen[kiosk].items():
            assert subject in held or self.seconds_left(one) < MARGIN_S, \
                f"kiosk {kiosk} erased {subject}, though it knew better: {one}"
        self.erased |= self.seen[kiosk].keys() - held.keys()
        self.seen[kiosk] = held

    def overdue(self) -> list[str]:
        return [subject for held in self.seen for subject, one in held.items()
                if self.seconds_left(one) < -MARGIN_S]

    def settle(self) -> None:
        expiries = [{subject: one["expires"] for subject, one in held.items()} for held in self.seen]
        assert all(one == expiries[0] for one in expiries), f"the kiosks differ: {expiries}"
        self.renewable = expiries[0]
        self.sent_back |= self.erased & expiries[0].keys()
