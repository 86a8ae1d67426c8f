"""Every way of getting the plugin or its engine gives one that works."""

import ast
import configparser
import json
import os
import shutil
import sys
import zipfile

import pytest
from headless import QGIS_PROCESS
from landscapes import write_dem
from links import broken_links, path_of
from package import ROOT, build_zip, shipped_files
from programs import call

from windmass.windmass_plugin import __version__

WITHOUT_QGIS = """
import sys
sys.modules["qgis"] = None
from windmass_plugin import Outputs, Station, map_wind
maps = map_wind("dem.tif", [Station("A", 498550, 5000050, 5, 270)], outputs=Outputs("speed.tif"))
print(round(float(maps.u[0, 19, 5]), 2))
"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = tmp_path_factory.mktemp("source") / "repository"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", ".venv", "build", "dist"))
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        call("git", *command, cwd=folder)
    return folder


def test_the_zip_meets_the_plugin_sites_rules(tmp_path):
    build_zip(tmp_path / "windmass.zip")
    with zipfile.ZipFile(tmp_path / "windmass.zip") as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("windmass/metadata.txt").decode())
    assert {name.split("/")[0] for name in names} == {"windmass"}
    assert {"windmass/LICENSE", f"windmass/{metadata['general']['icon']}"} <= set(names)
    assert not [name for name in names if name.endswith((".pyc", ".sh")) or "/tests/" in name]
    assert metadata["general"]["version"] == __version__
    required = "name description about qgisMinimumVersion author email homepage repository tracker"
    assert all(metadata["general"][key] for key in required.split())
    assert not [name for name in names if "/." in name or ".." in name or "__pycache__" in name]
    assert (tmp_path / "windmass.zip").stat().st_size < 25e6


def test_the_zip_holds_every_page_and_its_links_work(tmp_path):
    build_zip(tmp_path / "windmass.zip")
    shutil.unpack_archive(tmp_path / "windmass.zip", tmp_path)
    plugin = tmp_path / "windmass"
    pages = list(plugin.glob("help/docs/*.html"))
    assert {page.stem for page in pages} == {page.stem for page in ROOT.glob("docs/*.md")}
    assert broken_links([*pages, plugin / "help" / "README.html", plugin / "README.md"]) == []


def test_a_git_clone_loads_and_has_its_help(repository, tmp_path, profile_environment):
    profile = tmp_path / "José's profile #2"
    shutil.copytree(
        profile_environment["QGIS_CUSTOM_CONFIG_PATH"],
        profile,
        ignore=shutil.ignore_patterns("windmass", "run"),
    )
    plugins = profile / "profiles" / "default" / "python" / "plugins"
    call("git", "clone", repository, plugins / "windmass")
    environment = {
        **os.environ,
        **profile_environment,
        "QGIS_CUSTOM_CONFIG_PATH": str(profile),
        "QGIS_PLUGINPATH": str(plugins),
    }
    listed = json.loads(call(QGIS_PROCESS, "--json", "list", env=environment, cwd=tmp_path))
    algorithms = listed["providers"]["windmass"]["algorithms"]
    assert path_of(algorithms["windmass:windfield"]["help_url"]).name == "windfield.html"
    pages = {path_of(algorithm["help_url"]) for algorithm in algorithms.values()}
    assert {page.suffix for page in pages} == {".html"}
    assert broken_links(pages) == []
    assert not (plugins / "windmass" / "help").exists()


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_engine_installs_by_pip_and_runs_without_qgis(repository, tmp_path, way):
    pytest.importorskip("setuptools", "61", "older setuptools cannot read pyproject.toml offline")
    pip = (sys.executable, "-m", "pip")
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    source = f"git+{repository.as_uri()}"
    if way == "wheel":
        call(*pip, "wheel", *offline, "--wheel-dir", tmp_path, repository)
        (source,) = tmp_path.glob("windmass-*.whl")
    call(*pip, "install", *offline, "--target", tmp_path / "site", source)
    assert [p.name for p in (tmp_path / "site").iterdir() if "-info" not in p.name] == [
        "windmass_plugin"
    ]
    write_dem(tmp_path / "dem.tif")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    assert call(sys.executable, "-c", WITHOUT_QGIS, cwd=tmp_path, env=environment) == "5.0\n"
    assert (tmp_path / "speed.tif").exists()


@pytest.mark.parametrize(
    "statement", ["import windmass; windmass.classFactory(None)", "import windmass.windmass_plugin"]
)
def test_an_old_python_is_told_why_nothing_loads(profile_environment, statement):
    for entry in ("__init__.py", "windmass_plugin/__init__.py"):
        source = (ROOT / entry).read_text()
        ast.parse(source, feature_version=(3, 6))
        assert "__future__" not in source
    script = f"import sys; sys.version_info = 3, 8, 10; {statement}"
    with pytest.raises(AssertionError, match=r"ImportError: WindMass needs Python 3\.9 or later"):
        call(sys.executable, "-c", script, cwd=profile_environment["QGIS_PLUGINPATH"])


def test_the_engine_never_imports_qgis():
    engine = [ROOT / file for file in shipped_files() if file.parts[0] == "windmass_plugin"]
    assert engine
    assert not [f for f in engine if "from qgis" in f.read_text() or "import qgis" in f.read_text()]


def test_loading_the_plugin_imports_no_numerics(profile_environment):
    script = (
        "import sys, qgis.core; before = set(sys.modules); import windmass.processing.provider;"
        "print({'scipy', 'numpy', 'osgeo'} & (set(sys.modules) - before))"
    )
    assert (
        call(sys.executable, "-c", script, cwd=profile_environment["QGIS_PLUGINPATH"]) == "set()\n"
    )


def test_the_demo_leaves_layers_a_project_and_a_picture(tmp_path):
    call(sys.executable, ROOT / "tools" / "demo.py", tmp_path)
    assert (tmp_path / "demo.png").stat().st_size > 100_000
    with zipfile.ZipFile(tmp_path / "demo.qgz") as archive:
        project = archive.read("demo.qgs").decode()
    assert "./synthetic_speed.tif" in project
    assert "Wind class 100 m" in project


def test_every_benchmark_still_finds_what_it_imports():
    names = sorted(path.stem for path in (ROOT / "benchmarks").glob("*.py"))
    script = f"import {', '.join(names)}; print('found')"
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tools")}
    assert call(sys.executable, "-c", script, cwd=ROOT / "benchmarks", env=environment) == "found\n"
