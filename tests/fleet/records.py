"""Records of simulated people, each of which can carry a tag that tells it from every other."""
import base64
import functools
import struct

from programs import Service

GENERAL_HEADER_SIZE = 15
# Where a view's header has the length of its extended data (ISO/IEC 19794-10, 7.2).
EXTENDED_LENGTH_AT = 20


@functools.cache
def enrolment() -> bytes:
    """The bare record of person 1, whom every simulated kiosk sees."""
    service = Service()
    try:
        return base64.b64decode(service.call("Enroll", subject="sample", wrap="none")["record"])
    finally:
        service.close()


def tagged(tag: bytes, views: int = 1) -> bytes:
    """A record of person 1 in which each view has `tag` as its extended data."""
    rest = enrolment()[GENERAL_HEADER_SIZE:]
    view = bytearray(rest[:int.from_bytes(rest[:2], "big")] + tag)
    struct.pack_into(">H", view, 0, len(view))
    struct.pack_into(">H", view, EXTENDED_LENGTH_AT, len(tag))
    size = GENERAL_HEADER_SIZE + views * len(view)
    return enrolment()[:8] + struct.pack(">IBH", size, views, 0) + bytes(view) * views
