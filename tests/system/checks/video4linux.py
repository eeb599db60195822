"""The V4L2 back end on the kernel's own drivers: uvcvideo with the camera model, and vivid."""

import base64
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from camera import Scene
from checks import reader
from checks.supervision import settings_put_back
from expectations import eventually, expect, expect_equal, expect_in
from kiosk import SETTINGS, Kiosk

VIVID_SIZE = "640x360"


def set_camera(kiosk: Kiosk, **keys: object) -> None:
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    kiosk.guest.run(f"cat >{SETTINGS}; systemctl reload handspan", stdin=f"[camera]\n{lines}".encode())


@contextmanager
def through_uvcvideo(kiosk: Kiosk, source: str = "v4l2", **keys: object) -> Iterator[None]:
    with settings_put_back(kiosk):
        set_camera(kiosk, source=source, **keys)
        eventually(lambda: expect_equal("the camera's driver", kiosk.camera_driver(), "uvcvideo"))
        kiosk.await_camera()
        yield
    eventually(lambda: expect_equal("the camera's driver", kiosk.camera_driver(), "usbfs"))
    kiosk.await_camera()


def captures(kiosk: Kiosk) -> None:
    """through uvcvideo, the camera is listed, reports usb, captures and verifies"""
    with through_uvcvideo(kiosk):
        reader.captures(kiosk)
        kiosk.verify()
        listed = [(device["name"], device["nodes"]) for device in kiosk.ask("cameras", "root")["v4l2"]]
        expect_equal("the list", listed, [("Model (1209:0001)", ["/dev/video0"])])
        expect_equal("power/control", kiosk.guest.run(f"cat {kiosk.camera_folder()}/power/control"), "on")


def controls_survive_replug(kiosk: Kiosk) -> None:
    """through uvcvideo, controls are set, an unplug ends a call, and a replug restores both"""
    def expect_controls() -> None:
        names = "exposure_time_absolute,focus_absolute,focus_automatic_continuous,gain"
        values = kiosk.guest.run(f"v4l2-ctl --device /dev/v4l/by-path/*-index0 --get-ctrl {names}")
        expect_equal("the controls", dict(line.split(": ") for line in values.splitlines()),
                     dict(zip(names.split(","), ("80", "120", "0", "99"))))

    with through_uvcvideo(kiosk, exposure_us=8000, focus=120, gain=99):
        expect_controls()
        reader.unplug(kiosk)
        reader.replug(kiosk)
        expect_controls()


def resets_hung_camera(kiosk: Kiosk) -> None:
    """through uvcvideo, a hung camera is reset, and keeps its node"""
    with through_uvcvideo(kiosk, "/dev/video0"):
        start = kiosk.journal_end()
        kiosk.camera.hang_until_reset()
        kiosk.await_entry(start, "resetting the camera")
        kiosk.await_camera()
        kiosk.verify()


def keeps_calibration(kiosk: Kiosk) -> None:
    """a calibration that was made through libusb belongs to the camera through uvcvideo too"""
    def expect_own_camera() -> None:
        expect_equal("the calibration", kiosk.ask("status")["calibration"]["state"], "incomplete")

    kiosk.place(Scene.BOARD)
    made = kiosk.guest.attempt("handspan calibrate --steps exposure --json")
    expect_in("the calibration", made.out, '"focus"')
    with through_uvcvideo(kiosk):
        eventually(expect_own_camera)
    kiosk.guest.run("rm /var/lib/handspan/calibration.json; systemctl restart handspan")
    kiosk.await_start()


def leaves_other_stream(kiosk: Kiosk) -> None:
    """neither driver takes the camera from a program that streams from it"""
    kiosk.guest.run("systemctl stop handspan.service")
    eventually(lambda: kiosk.guest.run("test -c /dev/video0"))
    kiosk.guest.run("systemd-run --unit viewer v4l2-ctl --stream-mmap --stream-to /root/video")
    eventually(lambda: kiosk.guest.run("test -s /root/video"))
    kiosk.await_camera("in_use")
    with settings_put_back(kiosk):
        set_camera(kiosk, source="v4l2")
        kiosk.await_camera("in_use")
    expect_equal("the other program", kiosk.unit("ActiveState", "viewer"), "active")
    kiosk.guest.run("systemctl stop viewer; rm /root/video")
    kiosk.await_camera()


@contextmanager
def vivid(kiosk: Kiosk) -> Iterator[None]:
    """/dev/video20 is single-planar, and /dev/video21 multi-planar. Both show colour bars."""
    kiosk.guest.run("modprobe vivid n_devs=2 node_types=1,1 multiplanar=1,2 num_inputs=1,1 input_types=0,0 "
                    "vid_cap_nr=20,21; udevadm settle")
    for node in 20, 21:
        # Without its frame counter, vivid would count as frozen.
        kiosk.guest.run(f"v4l2-ctl --device {node} --set-ctrl osd_text_mode=1")
    with settings_put_back(kiosk):
        yield
    kiosk.await_camera()
    eventually(lambda: kiosk.guest.run("modprobe --remove vivid"))


def camera_status(kiosk: Kiosk) -> Any:
    return json.loads(kiosk.guest.attempt("handspan status --json").out)["camera"]


def stream_vivid(kiosk: Kiosk, node: int, pixel_format: str, stride: int = 0) -> None:
    set_camera(kiosk, source="sim")
    eventually(lambda: kiosk.guest.run(
        f"v4l2-ctl --device {node} --set-fmt-video width=640,height=360,"
        f"pixelformat='{pixel_format:4}',bytesperline={stride}"))
    set_camera(kiosk, source=f"/dev/video{node}", format=pixel_format, size=VIVID_SIZE, fps=5)
    eventually(lambda: expect_equal("the mode", camera_status(kiosk)["mode"],
                                    f"{pixel_format} {VIVID_SIZE} at 5 fps"))


def expect_colour_bars(kiosk: Kiosk, what: str) -> None:
    """The eight bars get darker from left to right, in every row. A wrong stride would shear them."""
    picture = kiosk.ask("preview --seconds 0", "root")["picture"]
    grey, width = base64.b64decode(picture["grey"]), picture["width"]
    for row in picture["height"] // 4, picture["height"] // 2, picture["height"] - 1:
        bars = [grey[row * width + (2 * bar + 1) * width // 16] for bar in range(8)]
        expect(all(left > right + 5 for left, right in zip(bars, bars[1:])), f"{what} gives the bars {bars}")


def vivid_formats(kiosk: Kiosk) -> None:
    """vivid's colour bars are decoded in each format, with strides and in several planes"""
    with vivid(kiosk):
        for node, pixel_format, stride in ((20, "YUYV", 1408), (20, "UYVY", 0), (20, "GREY", 704),
                                           (20, "Y16", 0), (20, "NV12", 704), (20, "YU12", 704),
                                           (21, "YUYV", 0), (21, "NM12", 704), (21, "YM12", 0)):
            stream_vivid(kiosk, node, pixel_format, stride)
            if stride:
                in_force = kiosk.guest.run(f"v4l2-ctl --device {node} --get-fmt-video")
                expect_in("the format", in_force, f": {stride}")
            expect_colour_bars(kiosk, f"{pixel_format} on /dev/video{node}")
        expect_equal("the source", kiosk.ask("status")["source"], "v4l2")


def vivid_errors(kiosk: Kiosk) -> None:
    """a buffer that vivid flags is dropped, and the stream recovers from a fatal error"""
    with vivid(kiosk):
        stream_vivid(kiosk, 20, "YUYV")
        kiosk.guest.run("v4l2-ctl --device 20 --set-ctrl inject_v4l2_buf_flag_error=1")
        eventually(lambda: expect_equal("the dropped frames", camera_status(kiosk)["dropped_frames"], 1))
        start = kiosk.journal_end()
        kiosk.guest.run("v4l2-ctl --device 20 --set-ctrl inject_fatal_streaming_error=1")
        kiosk.await_entry(start, "restarting the stream")
        expect_colour_bars(kiosk, "the restarted stream")
