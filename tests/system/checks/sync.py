"""The package handspan-sync, under its own unit and user. The guest has no database."""

from checks.installation import expect_hardened
from expectations import eventually, expect_equal
from kiosk import Kiosk

KEY = f"handspan-fleet-key-1\nfleet {'1' * 32}\nkey {'2' * 64}\n"
CONNECTION = "[handspan]\nhost=/run/no-database\n"


def waits_for_its_files(kiosk: Kiosk) -> None:
    """handspan-sync installs, is hardened, starts only once it is set up, and reads its files"""
    package = kiosk.package.with_name(kiosk.package.name.replace("handspan_", "handspan-sync_"))
    kiosk.guest.run("cat >/root/sync.deb; dpkg -i /root/sync.deb", stdin=package.read_bytes())
    state = "systemctl show --value -p ActiveState handspan-sync"
    expect_equal("the unit without its files", kiosk.guest.run(state), "inactive")
    expect_hardened(kiosk, "handspan-sync.service", most=1.3)
    for name, text in ("fleet.key", KEY), ("pg_service.conf", CONNECTION):
        kiosk.guest.run(f"install -o _handspan-sync -m 400 /dev/stdin /etc/handspan/{name}",
                        stdin=text.encode())
    kiosk.guest.run("systemctl restart handspan-sync")
    eventually(lambda: kiosk.guest.run("journalctl -u handspan-sync | grep /run/no-database"))
    expect_equal("the unit without its database", kiosk.guest.run(state), "active")
    kiosk.guest.run("dpkg --purge handspan-sync; rm /etc/handspan/fleet.key /etc/handspan/pg_service.conf")
