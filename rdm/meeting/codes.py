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


def as_typed(code: str) -> str:
    return re.sub(r"[\s-]", "", code).upper()


def new_key() -> str:
    return secrets.token_urlsafe(24)


def hashed(secret: str) -> str:
    """The store holds only this, so a copy of its file gives nobody a chair or a vote."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class WrongTries:
    """By network address. The caller must hold a lock."""

    def __init__(self) -> None:
        self._times: OrderedDict[str, list[float]] = OrderedDict()

    def are_too_many(self, address: str) -> bool:
        return len(self._recent(_holder(address))) >= MOST_WRONG_TRIES

    def add(self, address: str) -> None:
        holder = _holder(address)
        self._times[holder] = [*self._recent(holder), time.monotonic()]
        self._times.move_to_end(holder)
        if len(self._times) > _MOST_ADDRESSES:
            self._times.popitem(last=False)

    def _recent(self, holder: str) -> list[float]:
        since = time.monotonic() - TRY_SECONDS
        return [each for each in self._times.get(holder, []) if each > since]


def _holder(address: str) -> str:
    """One subscriber on the internet has a whole block of IPv6 addresses."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if parsed.version == 6 and parsed.is_global and not address.startswith("::"):
        return str(ip_network(f"{parsed}/64", strict=False))
    return address
