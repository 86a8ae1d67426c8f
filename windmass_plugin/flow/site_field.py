"""A wind field together with its site and settings, as a field file stores it."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.quantities import as_metadata
from ..core.settings import Settings
from ..reading.terrain.dem import Terrain
from .field import NodalChange, WindField
from .site import Site
from .solvers.interface import SolverMesh


@dataclass(frozen=True, eq=False)
class SiteField:
    """A first guess or adjusted field with its inputs, which one step hands to the next."""

    terrain: Terrain
    site: Site
    settings: Settings
    field: WindField
    notes: dict[str, str]  # the inputs, the values that were picked, and the warnings so far
    adjusted: bool = False
    edits: NodalChange | None = None  # what another program changed in a first guess's file
    mesh: SolverMesh | None = None  # the solver's; not kept in a file

    @property
    def metadata(self) -> dict[str, str]:
        """The settings and notes as text, for the output files."""
        return as_metadata(self.settings.described() | self.notes)
