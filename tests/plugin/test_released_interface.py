"""Whatever a release offered to programs and models is still there, and means the same."""

import json
from pathlib import Path

import pytest
from interface import interface

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in (Path(__file__).parent.parent / "files").glob("interface_*.json")
}
# The one default that was changed on purpose: a record is now mapped by the hour.
for parts in (each for name, each in RELEASES.items() if name.endswith("0.1.0")):
    for name in ("windresource", "validate", "calibrate"):
        parts["algorithms"][f"windmass:{name}"]["parameters"]["PROFILE"]["default"] = 4
    parts["python"]["Settings"]["defaults"]["profile"] = "4"
    # These choices were bare symbols. Programs give them by number, and each keeps its own.
    parts["algorithms"]["windmass:calibrate"]["parameters"]["SEARCH"]["choices"] = [
        "Flow over hills rather than round them (α)",
        "Weight of distance against altitude (ε)",
        "Boundary layer: thickness factor (γ)",
        "Boundary layer: mixing height factor in stable air (γ′)",
        "Roughness length (m)",
    ]


def released(part):
    return [
        pytest.param(name, then, id=f"{release}-{name}")
        for release, parts in RELEASES.items()
        for name, then in parts[part].items()
    ]


@pytest.fixture(scope="module")
def today():
    return interface()


def test_there_is_a_release_to_compare_with():
    assert len(released("algorithms")) >= 15


@pytest.mark.parametrize(("name", "then"), released("algorithms"))
def test_an_algorithm_keeps_its_parameters_choices_and_outputs(today, name, then):
    now = today["algorithms"][name]
    assert then["outputs"].items() <= now["outputs"].items()
    for key, old in then["parameters"].items():
        new = now["parameters"][key]
        assert (key, new["type"], new["default"]) == (key, old["type"], old["default"])
        assert new["optional"] >= old["optional"], key
        assert new.get("choices", [])[: len(old.get("choices", []))] == old.get("choices", [])
        (lowest, highest), (old_lowest, old_highest) = (p.get("limits", (0, 0)) for p in (new, old))
        assert lowest <= old_lowest <= old_highest <= highest, key
    added = now["parameters"].keys() - then["parameters"].keys()
    assert [key for key in added if not now["parameters"][key]["optional"]] == []


@pytest.mark.parametrize(("name", "then"), released("python"))
def test_a_python_name_keeps_its_arguments_and_members(today, name, then):
    now = today["python"][name]
    for part in ("members", "defaults"):
        assert then.get(part, {}).items() <= now.get(part, {}).items()
    for part in ("bases", "attributes"):
        assert set(then.get(part, ())) <= set(now.get(part, ()))
    positional = then.get("positional", [])
    assert now.get("positional", [])[: len(positional)] == positional
    assert set(now.get("required", ())) <= set(then.get("required", ()))
