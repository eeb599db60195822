"""Measures a new kiosk that takes a large fleet's subjects while it verifies someone. Prints JSON."""
import json
import statistics
import subprocess
import sys
import time
from contextlib import closing
from typing import Any

import records
from fleet import Fleet, Kiosk
from postgres import Server
from programs import PROGRAMS
from usage import peak_mib

PATIENCE_S = 1500


def verify_ms(kiosk: Kiosk) -> float:
    start = time.monotonic()
    assert kiosk.call("Verify", subject="visitor")["match"]
    return 1000 * (time.monotonic() - start)


def count_subjects(kiosk: Kiosk) -> int:
    page = kiosk.call("List")
    count = len(page["subjects"])
    while page.get("next"):
        page = kiosk.call("List", after=page["next"])
        count += len(page["subjects"])
    return count


def fill_fleet(fleet: Fleet, count: int) -> dict[str, Any]:
    state = fleet.database.server.folder / "filled"
    subprocess.run([PROGRAMS.parent / "tests/fill_store", state, str(count)], check=True, timeout=PATIENCE_S)
    first = fleet.add_kiosk(state)
    start = time.monotonic()
    first.start_sync()
    while not first.call("ReadChanges", limit=0)["cursor"] or first.unsent():
        assert time.monotonic() < start + PATIENCE_S, fleet.logs()
        time.sleep(0.5)
    report = {"subjects": count, "record_bytes": len(first.record("subject-0")),
              "first_kiosk_sent_s": time.monotonic() - start}
    # The log is taken in order, so a kiosk that has this subject has them all.
    first.enrol("the-last")
    while first.unsent():
        assert time.monotonic() < start + PATIENCE_S, fleet.logs()
        time.sleep(0.1)
    first.sync.stop()
    size = int(fleet.database.sql("SELECT pg_database_size(current_database())"))
    return report | {"database_mib": size >> 20}


def join(fleet: Fleet, count: int) -> dict[str, Any]:
    kiosk = fleet.add_kiosk()
    kiosk.put("visitor", records.enrolment())
    before = [verify_ms(kiosk) for _ in range(5)]
    during: list[float] = []
    start = time.monotonic()
    kiosk.start_sync()
    while kiosk.call("List", after="the", limit=1)["subjects"] != ["the-last"]:
        assert time.monotonic() < start + PATIENCE_S, fleet.logs()
        during.append(verify_ms(kiosk))
        time.sleep(0.5)
    assert kiosk.process and kiosk.sync.process
    report = {"joined_s": time.monotonic() - start,
              "progress_lines": kiosk.sync.log().count("Catching up"),
              "sync_peak_mib": peak_mib(kiosk.sync.process.pid),
              "service_peak_mib": peak_mib(kiosk.process.pid),
              "verifications": len(during),
              "verify_before_median_ms": statistics.median(before),
              "verify_meanwhile_median_ms": statistics.median(during),
              "verify_meanwhile_slowest_ms": max(during)}
    assert count_subjects(kiosk) == count + 2
    return report


if __name__ == "__main__":
    subject_count = int(sys.argv[1])
    with closing(Server(fsync="on")) as server, Fleet(server) as scratch_fleet:
        print(json.dumps(fill_fleet(scratch_fleet, subject_count) | join(scratch_fleet, subject_count)))
