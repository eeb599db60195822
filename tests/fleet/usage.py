"""What a process uses, as Linux reports it."""
import re
from pathlib import Path


def kib_of(pid: int, file: str, name: str) -> int:
    return sum(map(int, re.findall(rf"^{name}:\s+(\d+) kB", Path(f"/proc/{pid}/{file}").read_text(), re.M)))


def peak_mib(pid: int) -> float:
    return kib_of(pid, "status", "VmHWM") / 1024


def private_mib(pid: int) -> float:
    return kib_of(pid, "smaps_rollup", "Anonymous") / 1024


def cpu_ms(pids: list[int]) -> float:
    """Counts the main threads only. PostgreSQL has no others."""
    return sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in pids) / 1e6
