"""Runs a real PostgreSQL in a scratch folder."""
import itertools
import os
import shutil
import signal
import socket
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from clocks import Clocks
from programs import DEADLINE_S, Program, wait_for

TOOLS = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3])).parent
# PostgreSQL refuses to run as root.
AS_SERVER_USER: dict[str, Any] = {"user": "postgres", "group": "postgres", "extra_groups": []}
if os.geteuid() != 0:
    AS_SERVER_USER = {}

ACCESS = ("local all,replication owner trust\nlocal all all scram-sha-256\n"
          "host all all 127.0.0.1/32 trust\n")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Server(Program):
    """It listens on a socket in its folder, and on loopback only if `settings` ask for that."""

    def __init__(self, clocks: Clocks | None = None, **settings: Any) -> None:
        super().__init__()
        self.clocks = clocks or Clocks(self.folder)
        self.variables = self.clocks.environment("database")
        self.data = self.folder / "data"
        self.port = free_port()
        self.settings = {"listen_addresses": "", "fsync": "off", "jit": "off", **settings}
        self.numbers = itertools.count(1)
        # With these, neither the user's own settings nor libpq's defaults can lead to another server.
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        self.environment.update(HOME=str(self.folder), PGHOST=str(self.folder), PGPORT=str(self.port),
                                PGUSER="owner")
        self.give_to_server(self.folder)
        self.tool("initdb", "-D", self.data, "-U", "owner", "-A", "trust", "--no-locale", "-E", "UTF8",
                  "--no-sync", cwd=self.folder, **AS_SERVER_USER)
        (self.data / "pg_hba.conf").write_text(ACCESS)
        self.start()

    def give_to_server(self, path: Path) -> None:
        if AS_SERVER_USER:
            shutil.chown(path, "postgres", "postgres")

    def tool(self, name: str, *arguments: Any, **options: Any) -> str:
        run = subprocess.run([TOOLS / name, *arguments], capture_output=True, text=True, timeout=DEADLINE_S,
                             env=self.environment, check=False, **options)
        assert run.returncode == 0, f"{name} failed: {run.stderr}"
        return str(run.stdout)

    def start(self) -> None:
        flags = [f"--{name}={value}" for name, value in self.settings.items()]
        command = [TOOLS / "postgres", "-D", self.data, "-k", self.folder, "-p", str(self.port), *flags]

        def is_ready() -> bool:
            # After a kill, a new server ends at once until the old one's processes have all gone.
            if not self.is_running():
                self.launch(command, cwd=self.folder, env=os.environ | self.variables, **AS_SERVER_USER)
            return "ready to accept" in self.log()

        wait_for(is_ready, self.log)

    def follow(self, primary: "Server") -> None:
        """Drops this server's data, and makes it a standby."""
        if self.is_running():
            self.kill()
        shutil.rmtree(self.data)
        primary.tool("pg_basebackup", "-D", self.data, "-R", "--checkpoint=fast", "--no-sync",
                     "--no-manifest", cwd=self.folder, **AS_SERVER_USER)
        self.start()

    def promote(self) -> None:
        if not self.is_running():
            self.start()
        self.sql("SELECT pg_promote()")

    def pids(self) -> list[int]:
        assert self.process
        pid = self.process.pid
        return [pid, *map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]

    def kill(self) -> None:
        for pid in self.pids():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        super().kill()
        # The server takes a pid in these files as a sign that it still runs, and pids are used again.
        for lock in self.data / "postmaster.pid", self.folder / f".s.PGSQL.{self.port}.lock":
            lock.unlink()

    def stop(self) -> int:
        assert self.process
        # SIGTERM would wait for the clients to leave.
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(DEADLINE_S)

    def sql(self, script: str, database: str = "postgres") -> str:
        return self.tool("psql", "-XAqt", "-v", "ON_ERROR_STOP=1", "-d", database, input=script).strip()


class Database:
    def __init__(self, server: Server) -> None:
        self.name = f"fleet{next(server.numbers)}"
        self.move_to(server)
        server.sql(f"CREATE DATABASE {self.name}")

    def move_to(self, server: Server) -> None:
        self.server = server
        self.conninfo = f"host={server.folder} port={server.port} dbname={self.name} user=owner"

    def sql(self, script: str) -> str:
        return self.server.sql(script, self.name)

    def dump(self) -> str:
        return self.server.tool("pg_dump", self.name)

    def restore(self, dump: str) -> None:
        """Replaces the database, and ends its connections."""
        self.server.sql(f"DROP DATABASE {self.name} WITH (FORCE); CREATE DATABASE {self.name}")
        self.sql(f"BEGIN;\n{dump}\nCOMMIT")

    def cut_connections(self) -> None:
        self.server.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                        f"WHERE datname = '{self.name}'")
