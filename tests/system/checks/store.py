"""Enrolments come back from a backup, and after a power cut."""

from camera import Scene
from expectations import expect_equal
from kiosk import ENROLLER, Kiosk

STATE = "/var/lib/handspan"
# The socket is stopped too. Otherwise a client's call would start the service during a backup or restore.
STOP = "systemctl stop handspan.socket handspan.service"
START = "systemctl start handspan.socket handspan.service"


def lose_alice(kiosk: Kiosk) -> None:
    kiosk.ask("delete alice", ENROLLER)
    expect_equal("the list", kiosk.ask("list", ENROLLER)["subjects"], [])


def live_backup(kiosk: Kiosk) -> None:
    """a backup from before a rotation of the key revives a deleted subject only on request"""
    kiosk.guest.run("handspan backup -o /root/backup --save-key /root/key; handspan rotate-key")
    lose_alice(kiosk)
    kiosk.guest.run("handspan restore /root/backup")
    expect_equal("the list", kiosk.ask("list", ENROLLER)["subjects"], [])
    kiosk.guest.run("handspan restore /root/backup --undelete; handspan metrics | grep -q ^handspan_up.1")
    kiosk.verify()


def folder_backup(kiosk: Kiosk) -> None:
    """a copy of the state folder restores a lost one"""
    kiosk.guest.run(f"{STOP}; cp -a {STATE} /root/copy; rm -r {STATE}; {START}")
    expect_equal("the list", kiosk.ask("list", ENROLLER)["subjects"], [])
    kiosk.guest.run(f"{STOP}; rm -r {STATE}; cp -a /root/copy {STATE}; {START}")
    kiosk.await_start()
    kiosk.verify()


def power_cut(kiosk: Kiosk) -> None:
    """after a power cut the service starts at boot, with the enrolment made just before"""
    kiosk.guest.run("sync")
    kiosk.enroll("bob", Scene.LEFT_HAND)
    kiosk.guest.cut_power()
    kiosk.switch_on()
    kiosk.await_start()
    kiosk.verify("bob", Scene.LEFT_HAND)
    kiosk.verify("alice", Scene.RIGHT_HAND)
