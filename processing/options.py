"""The provider's settings in Options > Processing: the services' addresses, and the cache."""

from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsSettings
from qgis.PyQt.QtGui import QIcon

from ..windmass_plugin.reading.services.catalogue import (
    CACHE_VARIABLE,
    PUBLIC_ADDRESSES,
    SERVICE_LABELS,
    address_variable,
)
from .call import without_null


def add_options(group: str, icon: QIcon) -> None:
    """Show the settings under the provider's name. Each is named as its environment variable."""
    # Without QGIS's Processing plugin there is no dialog, but the stored values still count.
    with suppress(ImportError):
        from processing.core.ProcessingConfig import ProcessingConfig, Setting

        ProcessingConfig.settingIcons[group] = icon
        cache = "Folder for the cache of downloads"
        settings = [Setting(group, CACHE_VARIABLE, cache, "", valuetype=Setting.FOLDER)]
        for service, label in SERVICE_LABELS.items():
            name, usual = address_variable(service), PUBLIC_ADDRESSES[service]
            settings.append(Setting(group, name, f"Address of {label}", "", placeholder=usual))
        for setting in settings:
            ProcessingConfig.addSetting(setting)
            setting.read()


def remove_options() -> None:
    """Take the settings out of the dialog. Their values stay in the profile."""
    with suppress(ImportError):
        from processing.core.ProcessingConfig import ProcessingConfig

        for name in (CACHE_VARIABLE, *map(address_variable, SERVICE_LABELS)):
            ProcessingConfig.settings.pop(name, None)


def chosen_addresses() -> dict[str, str]:
    """Return each service's address; it is empty where the user has set none."""
    return {service: _stored(address_variable(service)) for service in SERVICE_LABELS}


def chosen_cache() -> str | None:
    """Return the cache's folder, if the user has set one."""
    return _stored(CACHE_VARIABLE) or None


def _stored(name: str) -> str:
    return str(without_null(QgsSettings().value(f"Processing/Configuration/{name}")) or "").strip()
