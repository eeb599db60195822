#!/usr/bin/env python3
"""An example kiosk client that needs only the standard library: kiosk.py enroll|verify ID."""

import argparse
import json
import os
import socket
import sys
from collections.abc import Iterator
from typing import Any

TIMEOUT_MS = 45000


def call(path: str, method: str, **parameters: Any) -> Iterator[dict[str, Any]]:
    """Yields each reply's parameters: the hints, and then the result."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(TIMEOUT_MS / 1000 + 5)
        try:
            connection.connect(path)
        except (FileNotFoundError, ConnectionRefusedError):
            raise RuntimeError(f"No service listens on {path}. Start handspand, or give --socket.") from None
        request = {"method": f"org.handspan.reader.{method}", "parameters": parameters, "more": True}
        connection.sendall(json.dumps(request).encode() + b"\0")
        unread = b""
        while chunk := connection.recv(65536):
            *messages, unread = (unread + chunk).split(b"\0")
            for reply in map(json.loads, messages):
                if "error" in reply:
                    raise RuntimeError(reply["parameters"].get("message", reply["error"]))
                yield reply["parameters"]
                if not reply.get("continues"):
                    return
    raise RuntimeError("The service closed the connection.")


def default_socket() -> str:
    """The socket of a service that this user started, if there is one, or else the system's."""
    folder = os.environ.get("XDG_RUNTIME_DIR")
    own = f"{folder}/handspan/socket" if folder else f"/tmp/handspan-{os.getuid()}/socket"
    return own if os.path.exists(own) and os.stat(own).st_uid == os.getuid() else "/run/handspan/socket"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["enroll", "verify"])
    parser.add_argument("id")
    parser.add_argument("--socket", default=default_socket())
    flags = parser.parse_args()
    try:
        for reply in call(flags.socket, flags.action.title(), subject=flags.id, timeout_ms=TIMEOUT_MS):
            if reply.get("advice"):
                # A kiosk with a lamp for each finger would light these.
                fingers = reply.get("hint_fingers") or reply.get("fingers_off_pegs")
                print(reply["advice"] + (f" [{', '.join(fingers)}]" if fingers else ""), flush=True)
    except (OSError, RuntimeError) as error:
        # A message may quote an id, whose control characters must not reach the terminal.
        message = "".join(letter if letter.isprintable() else "?" for letter in str(error))
        print(f"Failed: {message}", file=sys.stderr)
        return 3
    if reply["source"] != "usb":
        print("This is not a live capture. A real kiosk would stop here.")
    if flags.action == "enroll":
        print("Enrolled.")
        return 0
    print("Welcome." if reply["match"] else "That is not the enrolled hand.")
    return 0 if reply["match"] else 1


if __name__ == "__main__":
    sys.exit(main())
