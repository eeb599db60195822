"""Runs the real handspand and handspan-web in a scratch folder."""
import http.client
import json
import os
import re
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
OTHER_USER = 61000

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
        self.scratch = tempfile.TemporaryDirectory(prefix="handspan-web-")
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

    def close(self) -> None:
        status, log = self.stop(), self.log()
        self.scratch.cleanup()
        assert status == 0, f"The program ended with {status}:\n{log}"


class Service(Program):
    def __init__(self, settings: str = "") -> None:
        super().__init__()
        self.socket = self.folder / "socket"
        groups = "".join(f'{name} = "{number}"\n' for name, number in GROUPS.items())
        (self.folder / "settings.toml").write_text(f"{settings}\n[groups]\n{groups}")
        self.start()

    def start(self) -> None:
        self.launch([PROGRAMS / "handspand", "--config", self.folder / "settings.toml", "--camera", "sim",
                     "--socket", self.socket, "--state", self.folder / "state"])
        wait_for(self.answers, self.log)

    def answers(self) -> bool:
        try:
            return bool(self.call("Status"))
        except OSError:
            return False

    def call(self, method: str, **parameters: Any) -> dict[str, Any]:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(DEADLINE_S)
            connection.connect(str(self.socket))
            request = {"method": f"org.handspan.reader.{method}", "parameters": parameters}
            connection.sendall(json.dumps(request).encode() + b"\0")
            connection.shutdown(socket.SHUT_WR)
            reply = json.loads(connection.makefile("rb").read().rstrip(b"\0"))
        assert "error" not in reply, reply
        return dict(reply["parameters"])


class Gateway(Program):
    def __init__(self, service: Path, *flags: str, rights: list[str] | None = None) -> None:
        """With `rights`, the gateway runs as another user who has only those groups. That needs root."""
        super().__init__()
        self.token_file = self.folder / "token"
        self.command = ["handspan-web", "--socket", service, "--token-file", self.token_file, *flags]
        self.user: dict[str, Any] = {}
        if rights is not None:
            os.chown(self.folder, OTHER_USER, OTHER_USER)
            self.user = {"user": OTHER_USER, "group": OTHER_USER,
                         "extra_groups": [GROUPS[right] for right in rights]}
        self.port = 0
        self.start()

    def start(self) -> None:
        # The other user may have no way to the build folder, so the program is run through a descriptor.
        with open(PROGRAMS / "handspan-web", "rb") as program:
            self.launch([*self.command, "--listen", f"127.0.0.1:{self.port}"], pass_fds=[program.fileno()],
                        executable=f"/proc/self/fd/{program.fileno()}", **self.user)
        listening = wait_for(lambda: re.search(r"Listening on http://127.0.0.1:(\d+)/", self.log()), self.log)
        assert listening
        self.port = int(listening[1])
        self.origin = f"http://127.0.0.1:{self.port}"
        self.token = self.token_file.read_text().strip()

    def url(self, path: str = "/") -> str:
        return f"{self.origin}{path}?token={self.token}"

    def request(self, target: str, method: str = "GET", **headers: str) -> tuple[int, dict[str, str], str]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=DEADLINE_S)
        try:
            connection.request(method, target, headers=headers)
            response = connection.getresponse()
            return response.status, dict(response.headers), response.read().decode()
        finally:
            connection.close()
