"""How a check fails, and how it waits."""

import time
from typing import Callable, TypeVar

T = TypeVar("T")

# Without KVM, on a busy host, a step that takes a second on a kiosk may take a minute.
PATIENCE_S = 120


class Failure(Exception):
    pass


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def expect_equal(what: str, found: object, wanted: object) -> None:
    expect(found == wanted, f"{what} is {found!r}, not {wanted!r}")


def expect_in(what: str, text: str, wanted: str) -> None:
    expect(wanted in text, f"{what} lacks {wanted!r}: {text!r}")


def eventually(attempt: Callable[[], T], seconds: float = PATIENCE_S) -> T:
    """Repeats an attempt until it no longer fails."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return attempt()
        except Failure as failure:
            if time.monotonic() > deadline:
                raise Failure(f"after {seconds} s, {failure}") from None
        time.sleep(0.5)
