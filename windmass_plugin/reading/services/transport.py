"""One HTTP request and its reply. A host such as QGIS may bring its own `Transport`."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from concurrent.futures import Future, wait
from http.client import HTTPException
from typing import Callable, NamedTuple
from urllib import request

from ...core.progress import Progress

CANCEL_CHECK_S = 0.1
# NASA POWER may think for a minute before it answers.
_TIMEOUT_S = 120
_CHUNK_BYTES = 1 << 16


class Reply(NamedTuple):
    """What a server answered. The headers' names are in lower case, and the body is as sent."""

    status: int
    headers: Mapping[str, str]
    body: bytes


class BadReplyError(Exception):
    """There was no reply, or it cannot be used. Asking again may help."""


# It takes the address and the headers, follows no redirection, and raises `BadReplyError`.
Transport = Callable[[str, Mapping[str, str], Progress], Reply]


def python_transport(address: str, headers: Mapping[str, str], progress: Progress) -> Reply:
    """Send a request with urllib, through the system's proxy if it has one."""
    reply: Future[Reply] = Future()
    abandoned = threading.Event()

    def work() -> None:
        try:
            reply.set_result(_exchange(address, headers, abandoned))
        except (OSError, HTTPException) as error:
            reply.set_exception(BadReplyError(str(getattr(error, "reason", error))))
        except Exception as error:
            reply.set_exception(error)

    # A socket that waits cannot be interrupted, so Cancel leaves its thread behind.
    threading.Thread(target=work, daemon=True).start()
    try:
        while not wait([reply], CANCEL_CHECK_S).done:
            progress.check()
    finally:
        abandoned.set()
    return reply.result()


def _exchange(address: str, headers: Mapping[str, str], abandoned: threading.Event) -> Reply:
    # Only these handlers, so that every status is a reply, and no other scheme is opened.
    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler(),
        request.HTTPHandler(),
        request.HTTPSHandler(),
        request.UnknownHandler(),
    ):
        opener.add_handler(handler)
    asked = request.Request(address, headers=dict(headers))  # noqa: S310
    with opener.open(asked, timeout=_TIMEOUT_S) as answer:
        chunks = []
        while not abandoned.is_set() and (chunk := answer.read(_CHUNK_BYTES)):
            chunks.append(chunk)
        names = {name.lower(): value for name, value in answer.headers.items()}
        return Reply(answer.status, names, b"".join(chunks))
