"""systemd starts, stops, reloads and revives the service."""

from collections.abc import Iterator
from contextlib import contextmanager

from camera import Scene
from checks.camera_model import expect_uvcvideo_streams
from expectations import eventually, expect, expect_equal
from kiosk import SETTINGS, UNAUTHORISED, Kiosk

WATCHDOG_S = 30


@contextmanager
def settings_put_back(kiosk: Kiosk) -> Iterator[None]:
    kiosk.guest.run(f"cp {SETTINGS} /root/settings")
    try:
        yield
    finally:
        kiosk.guest.run(f"cp /root/settings {SETTINGS}; systemctl reload handspan")


def authorise_other_user(kiosk: Kiosk) -> None:
    kiosk.guest.run(f"sed -i 's/^#use = .*/use = \"{UNAUTHORISED}\"/' {SETTINGS}; systemctl reload handspan")
    eventually(lambda: kiosk.ask("status", UNAUTHORISED))


def good_reload(kiosk: Kiosk) -> None:
    """a reload applies new settings in the same process"""
    process = kiosk.unit("MainPID")
    with settings_put_back(kiosk):
        authorise_other_user(kiosk)
    eventually(lambda: kiosk.ask("status", UNAUTHORISED, status=3))
    expect_equal("the process", kiosk.unit("MainPID"), process)


def camera_reload(kiosk: Kiosk) -> None:
    """a reload hands a new setting to the camera, which goes on working"""
    def gain() -> list[int]:
        controls = kiosk.ask("status")["camera"]["controls"]
        return [control["value"] for control in controls if control["name"] == "gain"]

    with settings_put_back(kiosk):
        kiosk.guest.run(f"sed -i 's/^#gain = .*/gain = 99/' {SETTINGS}; systemctl reload handspan")
        eventually(lambda: expect_equal("the gain", gain(), [99]))
        kiosk.verify()


def bad_reload(kiosk: Kiosk) -> None:
    """a bad file fails the reload, keeps the old settings, and the journal says why"""
    process = kiosk.unit("MainPID")
    with settings_put_back(kiosk):
        authorise_other_user(kiosk)
        start = kiosk.journal_end()
        kiosk.guest.run(f"sed 's/^#threshold/treshold/' /root/settings >{SETTINGS}")
        expect(kiosk.guest.attempt("systemctl reload handspan").status != 0, "the reload succeeds")
        kiosk.await_entry(start, "treshold", PRIORITY="3", _PID=process)
        kiosk.ask("status", UNAUTHORISED)
    expect_equal("the process", kiosk.unit("MainPID"), process)


def watchdog_is_fed(kiosk: Kiosk) -> None:
    """the watchdog has left the healthy service alone"""
    def has_outlived_it() -> None:
        now_s = float(kiosk.guest.run("cat /proc/uptime").split()[0])
        started_s = int(kiosk.unit("ActiveEnterTimestampMonotonic")) / 1e6
        expect(now_s - started_s > 1.5 * WATCHDOG_S, "the service does not last")

    eventually(has_outlived_it)
    expect_equal("the number of restarts", kiosk.unit("NRestarts"), "0")


def revives_after(kiosk: Kiosk, signal: str, result: str) -> None:
    start = kiosk.journal_end()
    process = kiosk.unit("MainPID")
    restarts = int(kiosk.unit("NRestarts"))
    expect(process != "0", "the service does not run")
    kiosk.guest.run(f"kill -{signal} {process}")
    kiosk.await_unit("NRestarts", str(restarts + 1))
    kiosk.await_entry(start, UNIT_RESULT=result)
    kiosk.await_start()
    kiosk.verify()


def killed(kiosk: Kiosk) -> None:
    """a killed service is restarted, and the enrolment verifies"""
    revives_after(kiosk, "KILL", "signal")


def frozen(kiosk: Kiosk) -> None:
    """the watchdog restarts a frozen service, and the enrolment verifies"""
    revives_after(kiosk, "STOP", "watchdog")


def stop(kiosk: Kiosk) -> None:
    """a stop is clean, and uvcvideo streams from the camera again"""
    kiosk.guest.run("systemctl stop handspan.service")
    expect_equal("the end", (kiosk.unit("ActiveState"), kiosk.unit("Result")), ("inactive", "success"))
    expect_uvcvideo_streams(kiosk)


def activation(kiosk: Kiosk) -> None:
    """a call on the socket starts the stopped service, and is served"""
    kiosk.guest.run("systemctl stop handspan.service")
    # Show the hand now, or verify() would poll the status first, and that call would start the service.
    kiosk.camera.show(Scene.RIGHT_HAND)
    kiosk.verify()
    expect_equal("the service", kiosk.unit("SubState"), "running")
