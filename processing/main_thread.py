"""Having QGIS's main thread, which owns the project's layers, do something for an algorithm."""

from __future__ import annotations

from concurrent.futures import Future, wait
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

# A script may keep the main thread waiting for the algorithm, and then it never answers.
_PATIENCE_S = 10

# Each must live until the main thread has come to it.
_waiting: set[_Errand] = set()


def is_main_thread() -> bool:
    """Return whether the caller runs on the main thread."""
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def on_main_thread(action: Callable[[], None], *, even_if_late: bool) -> None:
    """Run `action` on the main thread, and wait for it.

    If that thread does not answer, the action is dropped, or with `even_if_late` left for later.
    """
    if is_main_thread():
        action()
        return
    errand = _Errand(action)
    done = errand.done
    errand.send()
    if wait([done], _PATIENCE_S).done or not (even_if_late or done.cancel()):
        done.result()


class _Errand(QObject):
    _sent = pyqtSignal()

    def __init__(self, action: Callable[[], None]) -> None:
        super().__init__()
        self._action = action
        self.done: Future[None] = Future()

    def send(self) -> None:
        _waiting.add(self)
        self.moveToThread(QCoreApplication.instance().thread())
        self._sent.connect(self._run, Qt.ConnectionType.QueuedConnection)
        self._sent.emit()

    @pyqtSlot()
    def _run(self) -> None:
        # Qt deletes it once this call has returned, whichever thread lets go of it last.
        self.deleteLater()
        _waiting.discard(self)
        if self.done.set_running_or_notify_cancel():
            try:
                self._action()
                self.done.set_result(None)
            except Exception as error:
                self.done.set_exception(error)
