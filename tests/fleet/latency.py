"""Measures how long a change takes to reach every other kiosk, and what the database needs. Prints JSON.

The time runs from the call that makes the change until the last of the other kiosks has answered with it.
They are asked one after the other, so the asking counts towards the result.
"""
import json
import os
import random
import statistics
import sys
import time
from contextlib import closing
from typing import Any

import records
from fleet import Fleet, Kiosk
from postgres import Server
from programs import DEADLINE_S, wait_for
from usage import cpu_ms, private_mib

# A multiple of the time between two polls.
IDLE_S = 10
SIZE = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"


def await_everywhere(kiosks: list[Kiosk], subject: str, is_enrolled: bool) -> None:
    deadline = time.monotonic() + DEADLINE_S
    for kiosk in kiosks:
        while (kiosk.call("List", after=subject[:-1], limit=1)["subjects"] == [subject]) != is_enrolled:
            assert time.monotonic() < deadline, kiosk.sync.log()
            time.sleep(0.005)


def time_changes(kiosks: list[Kiosk], count: int) -> dict[str, list[float]]:
    choices = random.Random(1)
    times: dict[str, list[float]] = {"enrolled": [], "deleted": []}
    record = records.enrolment()
    for number in range(count):
        subject = f"subject-{number:06}."
        for kind, samples in times.items():
            source = choices.choice(kiosks)
            start = time.monotonic()
            if kind == "enrolled":
                source.put(subject, record)
            else:
                source.delete(subject)
            await_everywhere(kiosks, subject, kind == "enrolled")
            samples.append(1000 * (time.monotonic() - start))
    return times


def bytes_per_subject(fleet: Fleet, count: int) -> float:
    for kiosk in fleet.kiosks[1:]:
        kiosk.sync.stop()
    before = int(fleet.database.sql(SIZE))
    for number in range(count):
        fleet.kiosks[0].put(f"stays-{number}", records.enrolment())
    wait_for(lambda: fleet.kiosks[0].unsent() == 0)
    return (int(fleet.database.sql(SIZE)) - before) / count


def measure(fleet: Fleet, count: int) -> dict[str, Any]:
    server = fleet.database.server
    kiosks = [fleet.add_kiosk() for _ in range(count)]
    for kiosk in kiosks:
        kiosk.start_sync()
    time_changes(kiosks, 1)
    rounds = min(200, 10 * count)
    pids = server.pids()
    start_ms = cpu_ms(pids)
    time.sleep(IDLE_S)
    idle_ms = cpu_ms(pids) - start_ms
    start, start_ms = time.monotonic(), cpu_ms(pids)
    times = time_changes(kiosks, rounds)
    busy_ms = cpu_ms(pids) - start_ms - idle_ms * (time.monotonic() - start) / IDLE_S
    backends = fleet.database.sql("SELECT pid FROM pg_stat_activity WHERE datname = current_database() "
                                  "AND backend_type = 'client backend' AND pid <> pg_backend_pid()").split()
    report: dict[str, Any] = {"kiosks": count, "cores": os.cpu_count(), "changes": 2 * rounds}
    for kind, samples in times.items():
        cuts = statistics.quantiles(samples, n=100, method="inclusive")
        report |= {f"{kind}_median_ms": cuts[49], f"{kind}_p90_ms": cuts[89], f"{kind}_p99_ms": cuts[98],
                   f"{kind}_slowest_ms": max(samples)}
    return report | {
        "database_cpu_ms_per_change": busy_ms / (2 * rounds),
        "database_cpu_ms_per_idle_kiosk_s": idle_ms / IDLE_S / count,
        "connections_per_kiosk": len(backends) / count,
        "private_mib_per_connection": statistics.mean(private_mib(int(pid)) for pid in backends),
        "record_bytes": len(records.enrolment()),
        "database_bytes_per_subject": bytes_per_subject(fleet, 2 * rounds),
    }


if __name__ == "__main__":
    kiosk_count = int(sys.argv[1])
    if kiosk_count < 2:
        sys.exit("A fleet needs at least two kiosks.")
    # Without autovacuum, the server's processes stay the same while their times are added up.
    with closing(Server(fsync="on", autovacuum="off", max_connections=kiosk_count + 20)) as scratch_server:
        with Fleet(scratch_server) as scratch_fleet:
            print(json.dumps(measure(scratch_fleet, kiosk_count)))
