#!/usr/bin/env python3
"""Decides, as a server would, whether a kiosk's capture is fresh and matches an enrolment.

usage: verify.py KIOSK.PEM NONCE SOURCE ENROLMENT CAPTURE
It exits with 0 for a match, 1 for a refusal, and 2 for a file that cannot be used.
"""
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import CDLL, POINTER, byref, c_char_p, c_double, c_int32, c_size_t, c_uint32, c_void_p
from pathlib import Path

ERROR_SIGNATURE = 4
DEFAULT_THRESHOLD = 30.0

try:
    library = CDLL("libhandspan.so.0")
except OSError as error:
    print(f"{error}. Install libhandspan0, or name its folder in LD_LIBRARY_PATH.", file=sys.stderr)
    sys.exit(2)
# Without these types, ctypes would cut each pointer down to an int.
for name, result, arguments in [
    ("error_code", c_int32, [c_void_p]),
    ("error_message", c_char_p, [c_void_p]),
    ("error_free", None, [c_void_p]),
    ("record_read", c_void_p, [c_char_p, c_size_t, POINTER(c_void_p)]),
    ("record_free", None, [c_void_p]),
    ("record_check_signature", c_void_p, [c_void_p, c_char_p, c_size_t, c_char_p, c_char_p]),
    ("compare", c_void_p, [c_void_p, c_void_p, c_void_p, POINTER(c_double), POINTER(c_uint32)]),
]:
    function = getattr(library, f"handspan_{name}")
    function.restype, function.argtypes = result, arguments


class HandspanError(Exception):
    def __init__(self, error: int) -> None:
        super().__init__(library.handspan_error_message(error).decode())
        self.code: int = library.handspan_error_code(error)
        library.handspan_error_free(error)


def check(error: int | None) -> None:
    if error:
        raise HandspanError(error)


@contextmanager
def read_record(data: bytes) -> Iterator[c_void_p]:
    record = c_void_p()
    check(library.handspan_record_read(data, len(data), byref(record)))
    try:
        yield record
    finally:
        library.handspan_record_free(record)


def score_of(key: bytes, nonce: str, source: str, enrolment: bytes, capture: bytes) -> float:
    """Raises HandspanError unless the kiosk with this key signed the capture with this nonce and source."""
    with read_record(enrolment) as enrolled, read_record(capture) as captured:
        check(library.handspan_record_check_signature(
            captured, key, len(key), nonce.encode(), source.encode()))
        score = c_double()
        check(library.handspan_compare(enrolled, captured, None, byref(score), None))
        return score.value


def main() -> int:
    if len(sys.argv) != 6:
        print(__doc__, file=sys.stderr)
        return 2
    key, nonce, source, enrolment, capture = sys.argv[1:]
    try:
        score = score_of(Path(key).read_bytes(), nonce, source,
                         Path(enrolment).read_bytes(), Path(capture).read_bytes())
    except (HandspanError, OSError) as error:
        print(error)
        return 1 if isinstance(error, HandspanError) and error.code == ERROR_SIGNATURE else 2
    print(f"{'Match' if score >= DEFAULT_THRESHOLD else 'No match'}: score {score:.1f}")
    return 0 if score >= DEFAULT_THRESHOLD else 1


if __name__ == "__main__":
    sys.exit(main())
