"""Join codes and keys, and the limit that stops anyone finding a code by guessing."""

import hashlib
import re
import secrets
import time
from collections import OrderedDict
from ipaddress import ip_address, ip_network

_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that a projector could show as another
CODE_LENGTH = 6
MOST_WRONG_TRIES, TRY_SECONDS = 10, 300
_MOST_ADDRESSES = 10_000


def new_code() -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(CODE_LENGTH))


def normalised(code: str) -> str:
    return re.sub(r"[\s-]", "", code).upper()


def new_key() -> str:
    return secrets.token_urlsafe(24)


def hashed(secret: str) -> str:
    """Hash a secret for storing, so that a copy of the file gives nobody a chair or a vote."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class WrongTries:
    """Recent wrong join codes, counted by network address. The caller must hold a lock."""

    def __init__(self) -> None:
        self._times: OrderedDict[str, list[float]] = OrderedDict()

    def are_too_many(self, address: str) -> bool:
        return len(self._recent(_subscriber(address))) >= MOST_WRONG_TRIES

    def add(self, address: str) -> None:
        subscriber = _subscriber(address)
        self._times[subscriber] = [*self._recent(subscriber), time.monotonic()]
        self._times.move_to_end(subscriber)
        if len(self._times) > _MOST_ADDRESSES:
            self._times.popitem(last=False)

    def _recent(self, subscriber: str) -> list[float]:
        since = time.monotonic() - TRY_SECONDS
        return [each for each in self._times.get(subscriber, []) if each > since]


def _subscriber(address: str) -> str:
    """Return the address, or its /64 block if it is public IPv6, which is one subscriber's."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if parsed.version == 6 and parsed.is_global and not address.startswith("::"):
        return str(ip_network(f"{parsed}/64", strict=False))
    return address
