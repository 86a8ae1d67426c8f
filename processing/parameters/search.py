"""The parameters of a calibration's search."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterNumber

from ...windmass_plugin.core.search import COUNT_LIMITS, SEARCHABLE, USUAL_STEPS, Search
from ...windmass_plugin.core.settings import LIMITS
from ..call import Call
from ..declare import Definition, described, number
from . import first_guess, model, start

_CHOICES = {
    "OPTIMISER": (
        "Optimiser",
        ["Genetic algorithm", "Differential evolution"],
        "Montenegro's genetic algorithm, or scipy's differential evolution.",
    ),
    "SELECTION": (
        "Genetic: choice of parents",
        ["Proportional", "Stochastic universal", "Binary tournament", "Probabilistic tournament"],
        "How the genetic algorithm picks the parents of the next generation.",
    ),
    "CROSSOVER": (
        "Genetic: crossover",
        ["One point", "Uniform"],
        "How two parents' values are shared out between their children.",
    ),
    "MUTATION": (
        "Genetic: mutation",
        ["Constant share", "Uniform share", "Gaussian share", "Replace at random"],
        "How a child's value is changed: by a share of itself, or for a new one.",
    ),
}
_COUNTS = {
    "POPULATION": (
        "Sets of values in a generation",
        "How many sets of values each generation holds.",
    ),
    "GENERATIONS": ("Most generations", "The most generations in one pass of the optimiser."),
    "SEED": ("Random seed", "The same seed and inputs give the same result."),
}


def searched_labels() -> list[str]:
    """Return the form's own label of each setting that can be calibrated."""
    declared = (*model.adjustment(), *first_guess.interpolation(), *start.surface())
    labels = {each.name().lower(): each.description() for each in declared}
    return [labels[unknown.setting] for unknown in SEARCHABLE]


def search() -> Iterator[Definition]:
    """Declare which parameters are calibrated, the range of α, and the optimiser's options."""
    labels, ticked = searched_labels(), list(range(len(Search.unknowns)))
    yield described(
        QgsProcessingParameterEnum("SEARCH", "Parameters to search", labels, True, ticked),
        "Those that are not ticked stay as they are set in this form. The two factors of the "
        "boundary layer have an effect only if that is the vertical profile.",
        advanced=False,
    )
    for end, word, value in (
        ("MIN", "Least", SEARCHABLE[0].lowest),
        ("MAX", "Most", SEARCHABLE[0].highest),
    ):
        yield number(
            f"ALPHA_{end}",
            f"{word} flow over hills to try (α)",
            f"An end of the range in which α is searched. Left empty, it is {value:g}.",
            lowest=LIMITS["alpha"][1],
            highest=LIMITS["alpha"][2],
        )
    for name, (label, options, help_text) in _CHOICES.items():
        default = int(getattr(Search, name.lower()))
        yield described(QgsProcessingParameterEnum(name, label, options, False, default), help_text)
    for name, (label, help_text) in _COUNTS.items():
        lowest, highest = COUNT_LIMITS[name.lower()]
        yield _count(name, label, getattr(Search, name.lower()), lowest, highest, help_text)
    help_text = "A record is thinned to this many steps, spread over its length. More take longer."
    yield _count("STEPS", "Steps of a record to use", USUAL_STEPS, 1, 100_000, help_text)


def read_search(call: Call) -> dict[str, Any]:
    """Return the arguments of `calibrate` that configure the search."""
    ranges = {SEARCHABLE[k].setting: SEARCHABLE[k][2:4] for k in call.read("Enums", "SEARCH")}
    if "alpha" in ranges:
        ranges["alpha"] = (
            call.number("ALPHA_MIN") or ranges["alpha"][0],
            call.number("ALPHA_MAX") or ranges["alpha"][1],
        )
    return {
        "search": ranges,
        **{name.lower(): call.number(name) for name in _CHOICES},
        **{name.lower(): call.read("Int", name) for name in (*_COUNTS, "STEPS")},
    }


def _count(
    name: str, label: str, default: int, lowest: int, highest: int, help_text: str
) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    definition = QgsProcessingParameterNumber(name, label, kind, default, False, lowest, highest)
    return described(definition, help_text)
