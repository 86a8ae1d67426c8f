"""Asking one service: from the cache if possible, at its pace, and again if the reply is bad."""

from __future__ import annotations

import gzip
import json
import math
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Callable, TypeVar
from urllib.parse import urljoin, urlsplit

from ...core.errors import WindMassError
from ...core.progress import Progress
from ...core.quantities import VERSION
from . import pauses
from .cache import Cache
from .catalogue import SERVICE_LABELS
from .transport import BadReplyError, Reply, Transport

FOR_GOOD, DAY_S = math.inf, 86_400.0
MONTH_S = 30 * DAY_S
RETRY_PAUSES_S = (1, 3, 9, 27)
_LONGEST_PAUSE_S = 300
_MOST_REDIRECTIONS = 5
_REDIRECTIONS, _PASSING_FAULTS = (301, 302, 303, 307, 308), (408, 429, 500, 502, 503, 504)
# Open-Meteo sends no Retry-After, but its reason names the limit.
_LONG_LIMIT = re.compile(r"(hourly|daily) api request limit", re.IGNORECASE)
_RESUME = "What was fetched so far is kept, and the next run goes on from there."

_Content = TypeVar("_Content")


class ServiceError(WindMassError):
    """A service cannot be reached, or refuses, or keeps sending what cannot be used."""


class NotFoundError(ServiceError):
    """A service has no such file."""


class _BusyError(BadReplyError):
    def __init__(self, reason: str, seconds: float) -> None:
        super().__init__(reason)
        self.seconds = seconds


@dataclass(frozen=True)
class Client:
    """One service at its base address. The key travels in a header, so no address holds it."""

    service: str
    address: str
    cache: Cache
    transport: Transport
    key: str | None = field(default=None, repr=False)

    @property
    def label(self) -> str:
        return f"{SERVICE_LABELS[self.service]} ({urlsplit(self.address).netloc})"

    def entry(self, path: str, span: range | None = None) -> str:
        """Return the name under which the cache keeps a file, or those bytes of it."""
        return f"{self.address}/{path}" + (f" {span.start}-{span.stop}" if span else "")

    def get(
        self,
        path: str,
        parse: Callable[[bytes], tuple[_Content, float]],
        progress: Progress,
        *,
        span: range | None = None,
        pace: tuple[float, float] | None = None,
    ) -> _Content:
        """Return what `parse` makes of a file, or of the bytes in `span`.

        `parse` also returns for how many seconds the reply may be kept, or raises `BadReplyError`.
        `pace` is what this call counts for, and how much the service allows in a minute.
        """
        progress.check()
        entry = self.entry(path, span)
        if (kept := self.cache.get(entry)) is not None:
            with suppress(BadReplyError):
                return parse(kept)[0]
        waits = iter(RETRY_PAUSES_S)
        while True:
            if pace:
                pauses.keep_pace(self.address, *pace, progress)
            try:
                body = self._body(path, span, progress)
                content, lifetime_s = parse(body)
            except BadReplyError as error:
                reason, wait = self._without_key(str(error)), next(waits, None)
                wait = wait if wait is None else max(wait, getattr(error, "seconds", 0))
            else:
                self.cache.put(entry, body, lifetime_s, progress)
                return content
            if wait is None:
                raise ServiceError(
                    f"{self.label} gave no usable reply in {len(RETRY_PAUSES_S) + 1} tries: "
                    f"{reason}. Check the connection and the proxy, or try later. {_RESUME}"
                )
            progress.log(f"{self.label}: {reason}. Trying again in {wait:.0f} s.")
            pauses.pause(wait, progress)

    def _body(self, path: str, span: range | None, progress: Progress) -> bytes:
        reply = self._final_reply(path, span, progress)
        if reply.status not in (200, 206):
            raise self._fault(reply, path)
        body = _unpacked(reply)
        if span and reply.status == 200:
            body = body[span.start : span.stop]  # a server may ignore the range
        elif reply.status == 206 and not _is_part(reply, span):
            raise BadReplyError("the reply is not the part that was asked for")
        if not body:
            raise BadReplyError("the reply is empty")
        return body

    def _final_reply(self, path: str, span: range | None, progress: Progress) -> Reply:
        address = f"{self.address}/{path}"
        headers = {
            "User-Agent": f"WindMass/{VERSION}",
            "Accept-Encoding": "identity" if span else "gzip",
            **({"Range": f"bytes={span.start}-{span.stop - 1}"} if span else {}),
        }
        for _ in range(_MOST_REDIRECTIONS):
            is_own = urlsplit(address)[:2] == urlsplit(self.address)[:2]
            key = {"X-Api-Key": self.key} if self.key and is_own else {}
            reply = self.transport(address, headers | key, progress)
            if reply.status not in _REDIRECTIONS:
                break
            address = urljoin(address, reply.headers.get("location", ""))
            if urlsplit(address).scheme not in ("https", urlsplit(self.address).scheme):
                break
        return reply

    def _fault(self, reply: Reply, path: str) -> Exception:
        said = self._without_key(_reason_in(reply))[:300]
        answer = f"HTTP {reply.status}" + (f", '{said}'" if said else "")
        if reply.status == 404:
            return NotFoundError(
                f"{self.label} has no '{path.partition('?')[0]}' ({answer}). Check its address in "
                "the Processing options. If that is right, the service has changed."
            )
        if reply.status not in _PASSING_FAULTS:
            advice = "Check its address and the proxy" + (", and the key" if self.key else "")
            return ServiceError(f"{self.label} refused the request ({answer}). {advice}.")
        seconds = pauses.asked_pause(reply.headers.get("retry-after", ""))
        if _LONG_LIMIT.search(said) or (seconds or 0) > _LONGEST_PAUSE_S:
            when = f"in {seconds / 60:,.0f} minutes" if seconds else "later"
            return ServiceError(
                f"{self.label} takes no more requests for now ({answer}). Try again {when}. "
                f"{_RESUME}"
            )
        usual = pauses.MINUTE_S if reply.status == 429 else 0
        return _BusyError(f"it is busy ({answer})", usual if seconds is None else seconds)

    def _without_key(self, text: str) -> str:
        return text.replace(self.key, "***") if self.key else text


def _unpacked(reply: Reply) -> bytes:
    stated = reply.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) != len(reply.body):
        raise BadReplyError("the reply was cut off")
    try:
        is_packed = reply.headers.get("content-encoding", "").lower() == "gzip"
        return gzip.decompress(reply.body) if is_packed else reply.body
    except (OSError, EOFError, zlib.error):
        raise BadReplyError("the reply was cut off") from None


def _is_part(reply: Reply, span: range | None) -> bool:
    """Return whether the reply holds all the bytes of `span` that its file has."""
    stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", reply.headers.get("content-range", ""))
    if not (span and stated):
        return False
    stop = span.stop if stated[2] == "*" else min(span.stop, int(stated[2]))
    return int(stated[1]) == span.start and len(reply.body) == stop - span.start


def _reason_in(reply: Reply) -> str:
    """Return the reason in Open-Meteo's or POWER's JSON, without anything that looks like HTML."""
    try:
        content = json.loads(_unpacked(reply))
        reason = next(content[name] for name in ("reason", "messages", "detail") if name in content)
    except (BadReplyError, ValueError, TypeError, StopIteration):
        return ""
    text = " ".join(map(str, reason)) if isinstance(reason, list) else str(reason)
    return " ".join(re.sub("[<>]", " ", text).split())
