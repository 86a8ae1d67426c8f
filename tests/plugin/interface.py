"""What programs and models can see of the plugin, as plain data.

`python3 tests/plugin/interface.py` prints it. At each release, store that in tests/files.
"""

import dataclasses
import enum
import inspect
import json
import sys
import tempfile
from pathlib import Path


def of_algorithm(algorithm):
    def of_parameter(parameter):
        described = {
            "type": parameter.type(),
            "optional": bool(parameter.flags() & parameter.Flag.FlagOptional),
            "default": parameter.defaultValue() if parameter.type() in _PLAIN else None,
        }
        if parameter.type() == "enum":
            described["choices"] = parameter.options()
        if parameter.type() == "number":
            described["limits"] = [max(parameter.minimum(), -1e9), min(parameter.maximum(), 1e9)]
        return json.loads(json.dumps(described, default=lambda _: None))

    return {
        "parameters": {
            each.name(): of_parameter(each) for each in algorithm.parameterDefinitions()
        },
        "outputs": {each.name(): each.type() for each in algorithm.outputDefinitions()},
    }


_PLAIN = ("number", "enum", "boolean", "string")


def of_name(value):
    if inspect.isclass(value) and issubclass(value, enum.Enum):
        return {"members": {member.name: member.value for member in value}}
    if inspect.isclass(value) and issubclass(value, Exception):
        return {"bases": [base.__name__ for base in value.__mro__]}
    arguments = [p for p in inspect.signature(value).parameters.values() if p.name[0] != "_"]
    described = {
        "positional": [p.name for p in arguments if p.kind is p.POSITIONAL_OR_KEYWORD],
        "defaults": {p.name: _text(p.default) for p in arguments if p.default is not p.empty},
        "required": [p.name for p in arguments if p.default is p.empty and p.kind != p.VAR_KEYWORD],
    }
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        names = {*vars(value), *(field.name for field in fields)}
        described["attributes"] = sorted(name for name in names if name[0] != "_")
    return described


def _text(default):
    return json.dumps(default, default=repr)


def interface():
    from qgis.core import QgsApplication

    from windmass import windmass_plugin

    algorithms = QgsApplication.processingRegistry().providerById("windmass").algorithms()
    return {
        "algorithms": {each.id(): of_algorithm(each) for each in algorithms},
        "python": {
            name: of_name(getattr(windmass_plugin, name)) for name in windmass_plugin.__all__
        },
    }


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
    from headless import running_qgis, scratch_profile

    with tempfile.TemporaryDirectory() as scratch, running_qgis(scratch_profile(Path(scratch))):
        print(json.dumps(interface(), ensure_ascii=False, sort_keys=True))
