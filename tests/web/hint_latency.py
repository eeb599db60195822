"""Measures how long a hint takes from the service's socket to a page's script, and prints JSON.

A tap between the real service and the gateway adds the time to each reply. The kiosk page's element draws
each hint meanwhile. The tap's own work counts towards the result.
"""
import json
import os
import socket
import statistics
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from browser import Site, set_screen, start_browser
from gateway import Gateway
from programs import Service

WARM_UP_HINTS = 60

PAGE = """<!doctype html><handspan-reader lang="en" style="width: 100%; height: 95vh"></handspan-reader>"""

MEASURE = """
const [module, count] = arguments;
return import(module).then(({ Reader }) => new Promise((resolve, reject) => {
    const delays = [];
    const stop = new AbortController();
    const onProgress = ({ event, sent_ms }) => {
        if (event === "hint" && delays.push(performance.timeOrigin + performance.now() - sent_ms) === count) {
            resolve(delays);
            stop.abort();
        }
    };
    const view = document.querySelector("handspan-reader");
    new Reader().watch({ identify: true }, { view, onProgress, signal: stop.signal }).catch(reject);
}));
"""


def tap(listener: socket.socket, service_path: Path) -> None:
    with listener.accept()[0] as gateway, socket.socket(socket.AF_UNIX) as service, suppress(ConnectionError):
        service.connect(str(service_path))
        service.sendall(gateway.recv(4096))
        while replies := service.recv(1 << 16):
            stamp = b'{"parameters":{"sent_ms":%.3f,' % (1000 * time.time())
            gateway.sendall(replies.replace(b'{"parameters":{', stamp))


def measure(hints: int) -> list[float]:
    with ExitStack() as stack:
        service = Service()
        stack.callback(service.close)
        # A hand that never rests gets a hint with an outline for every frame.
        service.call("Simulate", present=True, restless=True)
        listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(str(service.folder / "tap"))
        listener.listen()
        threading.Thread(target=tap, args=[listener, service.socket], daemon=True).start()
        site = Site()
        stack.callback(site.close)
        site.page = PAGE
        gateway = Gateway(service.folder / "tap", "--allow-origin", site.origin)
        stack.callback(gateway.close)
        browser = start_browser()
        stack.callback(browser.quit)
        set_screen(browser, 1280, 800)
        browser.set_script_timeout(60 + hints)
        browser.get(site.origin)
        module = gateway.url("/handspan.js")
        delays: list[float] = browser.execute_script(MEASURE, module, WARM_UP_HINTS + hints)
        return delays[WARM_UP_HINTS:]


def main() -> None:
    hints = int(sys.argv[1])
    if not 100 <= hints <= 100000:
        sys.exit("The number of hints must be from 100 to 100000.")
    load = os.getloadavg()[0]
    delays = measure(hints)
    if min(delays) < 0:
        sys.exit("The browser's clock and the system's differ. The time may have been set. Run it again.")
    print(json.dumps({"hints": len(delays), "fastest_ms": min(delays), "median_ms": statistics.median(delays),
                      "p99_ms": statistics.quantiles(delays, n=100, method="inclusive")[98],
                      "slowest_ms": max(delays), "load_before": load}))


if __name__ == "__main__":
    main()
