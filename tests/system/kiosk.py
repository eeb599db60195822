"""What people do at the guest: place hands, call the service, and ask systemd about it."""

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from camera import Camera, Scene
from expectations import PATIENCE_S, eventually, expect, expect_equal
from guest import Guest

# Users, none of them privileged.
CLIENT = "client"  # In the group handspan.
ENROLLER = "enroller"  # In the group handspan-enroll.
UNAUTHORISED = "unauthorised"  # In neither.

PACKAGE = "/root/handspan.deb"
SETTINGS = "/etc/handspan/handspan.toml"
PATIENTLY = f"--timeout-ms {PATIENCE_S * 1000}"

Report = dict[str, Any]


@dataclass
class Kiosk:
    guest: Guest
    camera: Camera
    package: Path

    def switch_on(self) -> None:
        self.guest.power_on()
        self.camera.plug()
        self.guest.await_boot()

    def ask(self, arguments: str, user: str = CLIENT, status: int = 0) -> Report:
        """The JSON of a `handspan` command, which must end with that status."""
        ended = self.guest.attempt(f"handspan {arguments} --json", user)
        expect(ended.status == status,
               f"`handspan {arguments}` ends with {ended.status}, not {status}: {ended.out} {ended.err}")
        return dict(json.loads(ended.out))

    def await_camera(self, state: str = "ready") -> None:
        status = 0 if state == "ready" else 3
        eventually(lambda: expect_equal("the camera", self.ask("status", "root", status)["camera"]["state"],
                                        state))

    def enroll(self, subject: str, hand: Scene) -> None:
        """Places and lifts the hand when the command says so."""
        self.camera.show(hand)
        self.guest.run(": >~/advice", ENROLLER)
        job = self.guest.start(f"handspan enroll {subject} {PATIENTLY} 2>~/advice", ENROLLER)
        deadline = time.monotonic() + 3 * PATIENCE_S
        while (ended := self.guest.poll(job)) is None:
            advice = self.guest.run(f"tail -n 1 ~{ENROLLER}/advice")
            expect(time.monotonic() < deadline, f"the enrolment stays at {advice!r}")
            self.camera.show(Scene.EMPTY if "Lift your hand" in advice else hand)
            time.sleep(0.5)
        expect(ended.status == 0,
               f"enroll ends with {ended.status}: {self.guest.run('cat ~/advice', ENROLLER)}")

    def verify(self, subject: str = "alice", hand: Scene = Scene.RIGHT_HAND, match: bool = True) -> None:
        self.place(hand)
        report = self.ask(f"verify {subject} {PATIENTLY}", status=0 if match else 1)
        expect_equal("the match", report.get("match", report), match)
        expect_equal("the source", report["source"], "usb")

    def place(self, scene: Scene) -> None:
        """Returns when the frames that were on their way have passed."""
        def frames() -> int:
            return int(self.ask("status", "root")["camera"]["good_frames"])

        if self.camera.scene != scene:
            self.await_camera()
            self.camera.show(scene)
            enough = frames() + 3
            eventually(lambda: expect(frames() >= enough, "no frames arrive"))

    def unit(self, name: str, unit: str = "handspan.service") -> str:
        """One of systemd's properties."""
        return self.guest.run(f"systemctl show --value --property {name} {unit}")

    def await_unit(self, name: str, value: str) -> None:
        eventually(lambda: expect_equal(name, self.unit(name), value))

    def await_start(self) -> None:
        """The first call comes only once the service runs, because a call would start it."""
        self.await_unit("SubState", "running")
        expect_equal("handspan.socket", self.unit("ActiveState", "handspan.socket"), "active")
        self.await_camera()

    def journal_end(self) -> str:
        self.guest.run("journalctl --sync")
        return str(json.loads(self.guest.run("journalctl --lines 1 --output json"))["__CURSOR"])

    def await_entry(self, after: str, saying: str = "", **fields: str) -> Report:
        """The first entry of or about the service, after that cursor, with these words and fields."""
        def find() -> Report:
            # With --unit, --after-cursor skips the first entry even if it is not the cursor's.
            lines = self.guest.run(f"journalctl --unit handspan --output json --cursor '{after}'")
            found = [entry for entry in map(json.loads, lines.splitlines())
                     if entry["__CURSOR"] != after and fields.items() <= entry.items()
                     and saying in entry["MESSAGE"]]
            expect(found, f"the journal has no entry that says {saying!r} with {fields}")
            return dict(found[0])

        return eventually(find)

    def camera_folder(self) -> str:
        """In sysfs."""
        return self.guest.run("dirname $(grep -lx Model /sys/bus/usb/devices/*/product)")

    def camera_driver(self) -> str:
        return self.guest.run(f"basename $(readlink {self.camera_folder()}/*:1.0/driver)")
