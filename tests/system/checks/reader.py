"""Captures, enrols and verifies over emulated USB, and unplugs the camera."""

import json

from camera import Scene
from expectations import eventually, expect, expect_equal, expect_in
from kiosk import CLIENT, ENROLLER, PATIENTLY, Kiosk

READY = "Ready; source usb, Model (1209:0001)"


def await_status_line(kiosk: Kiosk, words: str) -> None:
    eventually(lambda: expect_in("the status line", kiosk.unit("StatusText"), words))


def captures(kiosk: Kiosk) -> None:
    """an unprivileged client captures a conforming record"""
    kiosk.place(Scene.RIGHT_HAND)
    report = kiosk.ask(f"capture -o ~/hand.bir {PATIENTLY}")
    expect_equal("the capture", (report["source"], report["hand"]), ("usb", "right"))
    expect_equal("the list of violations", kiosk.ask("inspect ~/hand.bir")["violations"], [])


def enrols(kiosk: Kiosk) -> None:
    """an unprivileged member of handspan-enroll enrols a hand"""
    kiosk.enroll("alice", Scene.RIGHT_HAND)
    expect_equal("the list", kiosk.ask("list", ENROLLER)["subjects"], ["alice"])


def verifies(kiosk: Kiosk) -> None:
    """that hand verifies, and the other does not"""
    kiosk.verify(hand=Scene.LEFT_HAND, match=False)
    kiosk.verify()


def calls_are_logged(kiosk: Kiosk) -> None:
    """the journal has a call's method, outcome and user as fields"""
    start = kiosk.journal_end()
    kiosk.verify()
    kiosk.await_entry(start, HANDSPAN_METHOD="Verify", HANDSPAN_OUTCOME="done", PRIORITY="6",
                      HANDSPAN_CLIENT_UID=kiosk.guest.run(f"id -u {CLIENT}"))


def unplug(kiosk: Kiosk) -> None:
    """an unplug ends the waiting call, and shows in the status line and as a warning"""
    await_status_line(kiosk, READY)
    start = kiosk.journal_end()
    kiosk.place(Scene.EMPTY)
    call = kiosk.guest.start(f"handspan capture -o ~/hand.bir {PATIENTLY} --json", CLIENT)
    eventually(lambda: expect(kiosk.ask("status")["busy"], "the capture has not begun"))
    kiosk.camera.unplug()
    ended = kiosk.guest.finish(call, "handspan capture")
    expect_equal("the call's status", ended.status, 3)
    expect_equal("the call's error", json.loads(ended.out)["error"], "CameraUnavailable")
    kiosk.await_camera("absent")
    kiosk.await_entry(start, "unplugged", PRIORITY="4")
    await_status_line(kiosk, "Plug")


def replug(kiosk: Kiosk) -> None:
    """after a replug, the same process verifies again"""
    process = kiosk.unit("MainPID")
    kiosk.camera.plug()
    kiosk.await_camera()
    kiosk.verify()
    expect_equal("the process", kiosk.unit("MainPID"), process)
    await_status_line(kiosk, READY)
