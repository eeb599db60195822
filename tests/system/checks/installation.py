"""Checks the system after the package is installed, reinstalled, removed and purged."""

import re

from expectations import expect, expect_equal
from kiosk import CLIENT, ENROLLER, PACKAGE, SETTINGS, UNAUTHORISED, Kiosk

MOST_EXPOSURE = 1.0


def installs(kiosk: Kiosk) -> None:
    """dpkg -i alone starts the service, and it takes the camera that was already there"""
    kiosk.guest.run(f"cat >{PACKAGE}", stdin=kiosk.package.read_bytes())
    kiosk.guest.run(f"dpkg -i {PACKAGE}")
    kiosk.await_start()
    expect_equal("the camera's driver", kiosk.camera_driver(), "usbfs")
    expect_equal("the FIFO", kiosk.guest.run("stat -c '%F %U %G' /run/handspan/frames"),
                 "fifo _handspan handspan-camera")


def groups_decide(kiosk: Kiosk) -> None:
    """users are served or refused by their groups"""
    kiosk.guest.run(f"useradd -m {UNAUTHORISED}; useradd -m -G handspan {CLIENT}; "
                    f"useradd -m -G handspan-enroll {ENROLLER}; getent group handspan-tech")
    expect_equal("the source", kiosk.ask("status", CLIENT)["source"], "usb")
    expect_equal("the list", kiosk.ask("list", ENROLLER)["subjects"], [])
    for user, command, group in ((UNAUTHORISED, "capture -o ~/hand.bir", "handspan"),
                                 (CLIENT, "enroll mallory", "handspan-enroll")):
        refusal = kiosk.ask(command, user, status=3)
        expect_equal(f"the answer to {user}", (refusal["error"], refusal.get("group")),
                     ("PermissionDenied", group))


def unprivileged(kiosk: Kiosk) -> None:
    """the service runs as _handspan, with no capabilities and no core dumps"""
    process = f"/proc/{kiosk.unit('MainPID')}"
    status = dict(line.split(":", 1) for line in kiosk.guest.run(f"cat {process}/status").splitlines())
    users = set(status["Uid"].split())
    expect("0" not in users, "it runs as root")
    expect_equal("its user", users, {kiosk.guest.run("id -u _handspan")})
    expect_equal("its capabilities", int(status["CapBnd"], 16), 0)
    limits = kiosk.guest.run(f"grep 'Max core file size' {process}/limits")
    expect_equal("its core limit", re.findall(r"\d+|unlimited", limits), ["0", "0"])


def state_is_private(kiosk: Kiosk) -> None:
    """a client can read neither the store nor its key"""
    for file in "/var/lib/handspan/handspan.db", "/var/lib/handspan/handspan.key":
        kiosk.guest.run(f"test -s {file}")
        expect(kiosk.guest.attempt(f"test -r {file}", ENROLLER).status == 1, f"{ENROLLER} can read {file}")


def expect_hardened(kiosk: Kiosk, unit: str, most: float = MOST_EXPOSURE) -> None:
    verdict = kiosk.guest.run(f"systemd-analyze security {unit}").splitlines()[-1]
    exposure = re.search(r"service: (\d+\.\d)", verdict)
    expect(exposure and float(exposure[1]) <= most, verdict)


def hardened(kiosk: Kiosk) -> None:
    """systemd-analyze security rates the exposure at most 1.0"""
    expect_hardened(kiosk, "handspan.service")


def camera_stays_awake(kiosk: Kiosk) -> None:
    """the udev rule keeps the camera from autosuspend"""
    expect_equal("power/control", kiosk.guest.run(f"cat {kiosk.camera_folder()}/power/control"), "on")


def reinstall(kiosk: Kiosk) -> None:
    """a reinstall restarts the service, and keeps the enrolment and the settings"""
    settings = kiosk.guest.run(f"echo '# Ours.' >>{SETTINGS}; cat {SETTINGS}")
    before = kiosk.unit("InvocationID")
    kiosk.guest.run(f"dpkg -i {PACKAGE}")
    kiosk.await_start()
    expect(kiosk.unit("InvocationID") != before, "the old program still runs")
    expect(kiosk.guest.run(f"cat {SETTINGS}") == settings, "the settings have changed")
    kiosk.verify()


def take_away_and_install(kiosk: Kiosk, action: str) -> None:
    kiosk.guest.run(f"dpkg --{action} handspan")
    for unit in "handspan.service", "handspan.socket":
        expect_equal(unit, kiosk.unit("ActiveState", unit), "inactive")
    kiosk.guest.run(f"dpkg -i {PACKAGE}")
    kiosk.await_start()
    kiosk.verify()


def remove(kiosk: Kiosk) -> None:
    """the enrolment outlasts a remove and an install"""
    take_away_and_install(kiosk, "remove")


def purge(kiosk: Kiosk) -> None:
    """the enrolment outlasts a purge and an install"""
    take_away_and_install(kiosk, "purge")
