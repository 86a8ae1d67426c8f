"""Downloading through QGIS's own network access, with its proxy, certificates and time-out."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsApplication, QgsAuthMethodConfig, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ..windmass_plugin.core.errors import InputError
from ..windmass_plugin.core.progress import Progress
from ..windmass_plugin.reading.services.transport import CANCEL_CHECK_S, BadReplyError, Reply

_ATTRIBUTE = QNetworkRequest.Attribute
# We keep our own cache, and follow redirections ourselves so that the key stays with its server.
_ATTRIBUTES = (
    (_ATTRIBUTE.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork),
    (_ATTRIBUTE.CacheSaveControlAttribute, False),
    (_ATTRIBUTE.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.ManualRedirectPolicy),
)


def qgis_transport(address: str, headers: Mapping[str, str], progress: Progress) -> Reply:
    """Send one request, as the engine's `Transport`."""
    request = QNetworkRequest(QUrl.fromEncoded(address.encode()))
    for name, text in headers.items():
        request.setRawHeader(name.encode(), text.encode())
    for attribute, value in _ATTRIBUTES:
        request.setAttribute(attribute, getattr(value, "value", value))
    reply = QgsNetworkAccessManager.instance().get(request)
    loop, timer = QEventLoop(), QTimer()
    reply.finished.connect(loop.quit)
    timer.timeout.connect(loop.quit)
    timer.start(round(1000 * CANCEL_CHECK_S))
    try:
        while not reply.isFinished():
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            progress.check()
        return _as_reply(reply)
    finally:
        timer.stop()
        reply.abort()
        reply.deleteLater()


def _as_reply(reply: QNetworkReply) -> Reply:
    status, errors = reply.attribute(_ATTRIBUTE.HttpStatusCodeAttribute), QNetworkReply.NetworkError
    if reply.error() == errors.OperationCanceledError:
        raise BadReplyError("there was no answer within QGIS's network time-out")
    if not status or (status < 300 and reply.error() != errors.NoError):
        raise BadReplyError(reply.errorString().rstrip("."))
    headers = {
        bytes(name).decode("latin-1").lower(): bytes(text).decode("latin-1")
        for name, text in reply.rawHeaderPairs()
    }
    return Reply(int(status), headers, bytes(reply.readAll()))


def stored_key(configuration: str) -> str:
    """Return the key in one of QGIS's authentication configurations, which it stores encrypted."""
    manager, stored = QgsApplication.authManager(), QgsAuthMethodConfig()
    if configuration in manager.configIds():
        manager.loadAuthenticationConfig(configuration, stored, True)
    values = {name.lower(): value for name, value in stored.configMap().items()}
    key = values.get("password") or values.get("x-api-key")
    if not key:
        # What was given is not repeated, since it may be the key itself.
        raise InputError(
            "KEY names no authentication configuration that QGIS can unlock and that holds a key. "
            "Create one of the kind Basic, with the key as its password, and choose that."
        )
    return str(key)
