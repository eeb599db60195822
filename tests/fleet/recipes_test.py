"""Runs the recipes of docs/fleet.md as they stand there."""
import json
import re
import shutil
import subprocess
import unittest
from contextlib import closing

from fleet import Fleet
from postgres import TOOLS, Server
from programs import DEADLINE_S, PROGRAMS, ROOT

# The test's own user stands for each account that the manual names, and a kiosk has the test's socket.
PREAMBLE = """
sudo() { if [[ $1 == -u ]]; then shift 2; fi; "$@"; }
handspan() { command handspan "$@" --socket "$SOCKET"; }
"""


def recipe(heading):
    section = (ROOT / "docs/fleet.md").read_text().split(f"# {heading}\n")[1].split("\n#")[0]
    return "\n".join(re.findall(r"^    (.+)$", section, re.M))


class Recipes(unittest.TestCase):
    def setUp(self):
        self.server = self.enterContext(closing(Server()))
        self.fleet = self.enterContext(Fleet(self.server))
        database = self.fleet.database
        self.server.sql("CREATE DATABASE handspan")
        database.name, database.conninfo = "handspan", f"{database.conninfo} dbname=handspan"
        self.fleet.run("init")
        self.folder = self.server.folder / "recipes"
        self.folder.mkdir()
        shutil.copy(self.fleet.key, self.folder / "fleet.key")
        self.a, self.b = self.fleet.add_kiosk(), self.fleet.add_kiosk()
        for kiosk in self.a, self.b:
            password = json.loads(self.fleet.run("grant", kiosk.name, "--json"))["password"]
            kiosk.conninfo += f" user={kiosk.name} password={password}"
        self.a.enrol("leaver")
        self.a.enrol("stayer")
        self.sync(self.a, self.b)

    def sync(self, *kiosks):
        for kiosk in kiosks:
            kiosk.sync_once()

    def follow(self, heading, server=None, socket=""):
        environment = (server or self.server).environment
        run = subprocess.run(
            ["bash", "-ec", PREAMBLE + recipe(heading)], cwd=self.folder, capture_output=True, text=True,
            timeout=DEADLINE_S, check=False,
            env=environment | {"PATH": f"{PROGRAMS}:{TOOLS}:{environment['PATH']}", "SOCKET": str(socket)})
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return run.stdout

    def change_after_the_dump(self):
        self.follow("Backing up the database")
        self.a.delete("leaver")
        self.a.enrol("joiner")
        self.sync(self.a)

    def expect_all_changes(self):
        self.sync(self.b, self.a, self.b)
        for kiosk in self.a, self.b:
            self.assertEqual(list(kiosk.subjects()), ["joiner", "stayer"])
        self.assertIn("Every kiosk has confirmed", self.fleet.run("status"))

    def test_a_restored_database(self):
        self.change_after_the_dump()
        self.follow("A restored database")
        self.expect_all_changes()

    def test_a_new_server(self):
        self.change_after_the_dump()
        new = self.enterContext(closing(Server()))
        self.follow("A new server", new)
        for client in self.a, self.b, self.fleet.database:
            client.conninfo += f" host={new.folder} port={new.port}"
        self.expect_all_changes()

    def test_a_replaced_kiosk(self):
        self.a.command("backup", "-o", self.folder / "door-1.backup",
                       "--save-key", self.folder / "door-1.key")
        self.b.delete("leaver")
        self.b.enrol("joiner")
        self.sync(self.b)
        old, self.a = self.a, self.fleet.add_kiosk()
        password = re.search(r"now: (\w+)", self.follow("A replaced kiosk"))[1]
        self.a.conninfo += f" user=door-1b password={password}"
        self.sync(self.a)
        self.follow("Its calibration and its audit trail", socket=self.a.socket)
        self.assertNotIn("leaver", self.a.subjects())
        self.expect_all_changes()
        old.sync_once(status=3)


if __name__ == "__main__":
    unittest.main()
