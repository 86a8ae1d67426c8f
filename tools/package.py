"""Build dist/windmass.zip, or install the plugin into a QGIS profile."""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import os
import re
import shutil
import sys
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "windmass"


def shipped_files() -> list[Path]:
    """The plugin's files, relative to the root; raises if resources.qrc is out of date."""
    listed = set(re.findall(r"<file>(.+?)</file>", (ROOT / "resources.qrc").read_text()))
    present = {p.relative_to(ROOT).as_posix() for p in ROOT.glob("resources/**/*") if p.is_file()}
    if listed != present:
        raise SystemExit(f"resources.qrc and resources/ differ in: {sorted(listed ^ present)}")
    code = [*ROOT.glob("processing/**/*.py"), *ROOT.glob("windmass_plugin/**/*.py")]
    code += ROOT.glob("windmass_plugin/**/templates/*")
    top = ["__init__.py", "metadata.txt", "resources.qrc", "LICENSE"]
    return sorted([*map(Path, [*top, *listed]), *(path.relative_to(ROOT) for path in code)])


def help_files() -> dict[Path, bytes]:
    """The help pages with their images, and a README that links to them, by their paths."""
    # The converter is loaded by its path, since the name `processing` is also QGIS's.
    name, source = f"{NAME}_manual", ROOT / "processing" / "manual" / "__init__.py"
    spec = importlib.util.spec_from_file_location(name, source)
    sys.modules.setdefault(name, importlib.util.module_from_spec(spec))
    site = importlib.import_module(f"{name}.site")
    files = {site.FOLDER / path: content for path, content in site.built_files(ROOT).items()}
    readme = re.sub(r"(\]\(docs/[\w-]+)\.md", r"\1.html", (ROOT / "README.md").read_text("utf-8"))
    return files | {Path("README.md"): readme.replace("](docs/", f"]({site.FOLDER}/docs/").encode()}


def build_zip(target: Path) -> None:
    files, pages = shipped_files(), help_files()
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(ROOT / file, f"{NAME}/{file.as_posix()}")
        for file, content in pages.items():
            entry = zipfile.ZipInfo(f"{NAME}/{file.as_posix()}", time.localtime()[:6])
            entry.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def install(profile: Path) -> Path:
    folder = profile / "python" / "plugins" / NAME
    if folder.is_symlink() or (folder / ".git").exists() or folder.resolve() == ROOT:
        raise SystemExit(f"{folder} is a checkout or a link, so it is left alone.")
    files = {file: (ROOT / file).read_bytes() for file in shipped_files()} | help_files()
    shutil.rmtree(folder, ignore_errors=True)
    for file, content in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(content)
    return folder


def default_profile() -> Path:
    if "QGIS_CUSTOM_CONFIG_PATH" in os.environ:
        return Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"]) / "profiles" / "default"
    data = {
        "win32": os.environ.get("APPDATA"),
        "darwin": Path.home() / "Library" / "Application Support",
    }.get(sys.platform, os.environ.get("XDG_DATA_HOME"))
    qgis = Path(data or Path.home() / ".local" / "share") / "QGIS"
    return qgis / ("QGIS4" if (qgis / "QGIS4").is_dir() else "QGIS3") / "profiles" / "default"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["zip", "install"])
    parser.add_argument("target", nargs="?", type=Path, help="the ZIP, or the profile's folder")
    arguments = parser.parse_args()
    if arguments.action == "zip":
        target = arguments.target or ROOT / "dist" / f"{NAME}.zip"
        build_zip(target)
        print(f"Built {target}")
        if "example.org" in (ROOT / "metadata.txt").read_text("utf-8"):
            print("Before uploading it to the plugin site, fill in the addresses in metadata.txt.")
    else:
        folder = install(arguments.target or default_profile())
        print(f"Installed in {folder}. Restart QGIS and tick WindMass in the plugin manager.")


if __name__ == "__main__":
    main()
