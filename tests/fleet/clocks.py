"""Clocks that a test can set, for the programs that it starts."""
import os
import shutil
import struct
import time
from pathlib import Path

from programs import PROGRAMS

DAY_S = 86400


class Clocks:
    """Days pass for all of them together, and each can be wrong by itself."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.passed_s = 0
        self.errors_s: dict[str, int] = {}
        # The database's user may be unable to read the build folder.
        self.library = shutil.copy(PROGRAMS.parent / "tests/libset_clock.so", folder)

    def environment(self, name: str) -> dict[str, str]:
        self.set_error(name, 0)
        return {"LD_PRELOAD": str(self.library), "HANDSPAN_TEST_CLOCK": str(self.folder / f"{name}.clock"),
                "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}

    def set_error(self, name: str, seconds: int) -> None:
        self.errors_s[name] = seconds
        file = self.folder / f"{name}.clock"
        file.touch(0o644)
        with file.open("r+b") as mapped:
            mapped.write(struct.pack("qq", self.passed_s, seconds))

    def pass_days(self, days: float) -> None:
        self.passed_s += int(days * DAY_S)
        for name, seconds in self.errors_s.items():
            self.set_error(name, seconds)

    def now(self) -> int:
        return int(time.time()) + self.passed_s
