"""Where the plugin's own files are."""

from pathlib import Path

RESOURCES = Path(__file__).parent.parent / "resources"
ICON = str(RESOURCES / "icon.svg")
