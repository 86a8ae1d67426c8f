"""Real QGIS without a window, with the plugin installed in a scratch profile."""

from __future__ import annotations

import gc
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from package import NAME, ROOT, install

# Debian 12's `qgis_process` wrapper passes an option that its program does not know.
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"


def scratch_profile(folder: Path) -> dict[str, str]:
    """Install and enable the plugin under `folder`; return the environment that uses it."""
    profile = folder / "profiles" / "default"
    plugins = install(profile).parent
    for organisation in ("QGIS", "qgis.org"):
        (profile / organisation).mkdir(exist_ok=True)
        (profile / organisation / "QGIS3.ini").write_text(f"[PythonPlugins]\n{NAME}=true\n")
    (folder / "run").mkdir(mode=0o700, exist_ok=True)
    return {
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "QGIS_PLUGINPATH": str(plugins),
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_RUNTIME_DIR": str(folder / "run"),
    }


@contextmanager
def running_qgis(environment: dict[str, str]) -> Iterator[None]:
    """Start QGIS and Processing here, and load the plugin as QGIS does."""
    os.environ.update(environment)
    # Our `processing` folder would shadow QGIS's own package of that name.
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != ROOT]
    from qgis import utils
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", environment["QGIS_PLUGINPATH"]]
    from processing.core.Processing import Processing

    Processing.initialize()
    utils.plugin_paths = [environment["QGIS_PLUGINPATH"]]
    utils.updateAvailablePlugins()
    if not (utils.loadPlugin(NAME) and utils.startProcessingPlugin(NAME)):
        raise SystemExit("QGIS could not load the plugin.")
    try:
        yield
    finally:
        gc.collect()
        application.exitQgis()
