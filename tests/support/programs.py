"""Runs the real handspand in a scratch folder, for the tests that are written in Python."""
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("HANDSPAN_PROGRAM_DIR", ROOT / "build/bin"))
# This only keeps a broken test from hanging. Nothing is meant to take nearly as long.
DEADLINE_S = 60
# The service takes a number for a group's name, so the tests need no accounts.
GROUPS = {"use": 61001, "enroll": 61002, "tech": 61003}

T = TypeVar("T")


def wait_for(condition: Callable[[], T], describe: Callable[[], str] = str) -> T:
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + DEADLINE_S
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"The condition did not come true in {DEADLINE_S} s. {describe()}")
        time.sleep(0.02)
    return value


class Program:
    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="handspan-test-")
        self.folder = Path(self.scratch.name)
        self.folder.chmod(0o755)
        self.process: subprocess.Popen[bytes] | None = None

    def launch(self, command: list[Any], **options: Any) -> None:
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **options)

    def log(self) -> str:
        return (self.folder / "log").read_text()

    def stop(self) -> int:
        """Sends SIGTERM, and returns the exit status."""
        assert self.process
        self.process.terminate()
        try:
            return self.process.wait(DEADLINE_S)
        finally:
            self.process.kill()

    def is_running(self) -> bool:
        return bool(self.process and self.process.poll() is None)

    def kill(self) -> None:
        assert self.process
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        status, log = self.stop(), self.log()
        self.scratch.cleanup()
        assert status == 0, f"The program ended with {status}:\n{log}"


class Service(Program):
    def __init__(self, settings: str = "", state: Path | None = None,
                 variables: dict[str, str] | None = None) -> None:
        """With `state`, the service starts on a copy of that folder."""
        super().__init__()
        self.variables = variables or {}
        self.state = self.folder / "state"
        if state:
            shutil.copytree(state, self.state)
        self.socket = self.folder / "socket"
        groups = "".join(f'{name} = "{number}"\n' for name, number in GROUPS.items())
        (self.folder / "settings.toml").write_text(f"{settings}\n[groups]\n{groups}")
        self.start()

    def start(self) -> None:
        self.launch([PROGRAMS / "handspand", "--config", self.folder / "settings.toml", "--camera", "sim",
                     "--socket", self.socket, "--state", self.state], env=os.environ | self.variables)
        wait_for(self.answers, self.log)

    def answers(self) -> bool:
        try:
            return bool(self.call("Status"))
        except OSError:
            return False

    def reply_to(self, method: str, **parameters: Any) -> dict[str, Any]:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(DEADLINE_S)
            connection.connect(str(self.socket))
            request = {"method": f"org.handspan.reader.{method}", "parameters": parameters}
            connection.sendall(json.dumps(request).encode() + b"\0")
            connection.shutdown(socket.SHUT_WR)
            return dict(json.loads(connection.makefile("rb").read().rstrip(b"\0")))

    def call(self, method: str, **parameters: Any) -> dict[str, Any]:
        reply = self.reply_to(method, **parameters)
        assert "error" not in reply, reply
        return dict(reply["parameters"])
