"""The wind of one moment in three steps, which pass a field file on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.blas import one_blas_thread
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.quantities import as_metadata
from ..core.settings import Settings
from ..flow.adjustment import adjust
from ..flow.guess.first_guess import FirstGuess
from ..flow.levels.maps import WindMaps, check_levels, extract_levels
from ..flow.levels.points import places_and_heights, sample_points
from ..flow.levels.rim import rim_notes
from ..flow.levels.vectors import VectorPoints, vector_points, vector_stride
from ..flow.site import Site
from ..flow.site_field import SiteField
from ..flow.solvers.selection import alpha_text, warn_of_unused_by_solver
from ..reading.inputs import Inputs
from ..reading.terrain.dem import Terrain
from ..reading.terrain.obstacles import with_obstacles
from ..writing.files.moment_maps import MOMENT_MAPS, write_moment_kmz, write_moment_map
from ..writing.files.points import write_points
from ..writing.outputs import HostOutputs, OutputFiles, Outputs, Writer
from .notes import input_notes, obstacle_notes, station_notes, with_warnings
from .sites import read_site, warn_of_weak_inputs

MAP_OUTPUTS = (*MOMENT_MAPS, "vectors", "kmz")


class MomentResult(NamedTuple):
    """One moment's results. A tiled run has no `field`, and steps 1 and 2 have no `maps`."""

    field: SiteField | None
    maps: WindMaps | None

    def vectors(self) -> VectorPoints:
        """A thinned set of the maps' cells, to draw arrows at."""
        if self.maps is None:
            raise InputError("This step gives no maps. Extract the levels first.")
        return vector_points(self.maps)

    def save(self, files: OutputFiles, progress: Progress) -> None:
        """Write the wanted maps, vectors, KMZ and field file."""
        field, maps, writers = self.field, self.maps, dict[str, Writer]()
        if maps:
            writers |= {
                name: partial(write_moment_map, maps=maps, name=name) for name in MOMENT_MAPS
            }
            writers["vectors"] = lambda path, part: write_points(
                path, self.vectors(), maps.metadata, part
            )
            writers["kmz"] = partial(write_moment_kmz, maps=maps, breaks=files.breaks)
        if field and "field" in files.paths:
            from ..writing.files.field_file import write_field  # scipy.io is slow to import

            writers["field"] = lambda path, part: write_field(path, field, part)
        files.save(writers, self, progress)


@one_blas_thread
def interpolate_field(
    inputs: Inputs,
    settings: Settings,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    host: HostOutputs | None = None,
) -> SiteField:
    """Step 1: interpolate the inputs to a first guess, which ignores the hills."""
    progress, files = Progress.of(callback), OutputFiles(outputs, ["field"], inputs.files, host)
    settings = settings.for_moment()
    terrain, site, _ = read_site(inputs, settings, progress.part(0, 0.4))
    field = interpolated(terrain, site, inputs, settings, progress.part(0.4, 0.6))
    progress.log(f"{terrain.grid.described()}.")
    MomentResult(field, None).save(files, progress.part(0.6, 1))
    return field


@one_blas_thread
def adjust_field(
    field: SiteField,
    settings: Settings,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    obstacles: Sequence[str] = (),
    host: HostOutputs | None = None,
) -> SiteField:
    """Step 2: adjust a first guess to be mass-consistent. `obstacles` are WKT polygons."""
    progress, files = Progress.of(callback), OutputFiles(outputs, ["field"], [], host)
    if field.adjusted:
        raise InputError("This field is already adjusted. Give the interpolation's output instead.")
    warn_of_unused_by_solver(settings, progress)
    old = field.site
    terrain, network, outlines = with_obstacles(
        field.terrain, old.network, obstacles, settings, progress
    )
    site = replace(old, network=network, outlines=outlines)
    # A sensor within an obstacle no longer stands on the grid's own surface.
    site = site if site.fetch else site.with_surface(old.surface)
    field = replace(
        field, terrain=terrain, site=site, notes=field.notes | obstacle_notes(obstacles)
    )
    field = adjusted(field, settings, progress.part(0.05, 0.92))
    MomentResult(field, None).save(files, progress.part(0.92, 1))
    return field


@one_blas_thread
def map_field(
    field: SiteField,
    settings: Settings,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    host: HostOutputs | None = None,
) -> WindMaps:
    """Step 3: map a field at the levels of `settings`."""
    progress, files = Progress.of(callback), OutputFiles(outputs, MAP_OUTPUTS, [], host)
    warn_of_weak_inputs(field.site, settings, progress)
    maps = mapped(field, settings, progress.part(0.2, 0.6))
    MomentResult(field, maps).save(files, progress.part(0.6, 1))
    return maps


def sample_field(
    field: SiteField,
    points: ArrayLike,
    settings: Settings,
    callback: Callback | Progress | None = None,
) -> dict[str, np.ndarray]:
    """Each quantity's values at rows of x, y and height; NaN off the map or outside the air."""
    places, heights = places_and_heights(points, settings.levels)
    return sample_points(
        field.field, field.terrain, places, heights, settings, Progress.of(callback)
    )


def open_field(path: FilePath, callback: Callback | Progress | None = None) -> SiteField:
    """The field that an earlier step saved."""
    from ..writing.files.field_file import read_field  # scipy.io is slow to import

    return read_field(path, Progress.of(callback))


def interpolated(
    terrain: Terrain, site: Site, inputs: Inputs, settings: Settings, progress: Progress
) -> SiteField:
    """The site's first guess, without the terrain effects."""
    field = FirstGuess(site, settings).build(site.network.winds, progress)
    progress.advance(1)
    notes = input_notes(inputs, site.grid) | station_notes(terrain, site, settings)
    return SiteField(terrain, site, settings, field, with_warnings(notes, progress))


def adjusted(guess: SiteField, settings: Settings, progress: Progress) -> SiteField:
    """The mass-consistent field that is nearest to `guess`, matched to the stations."""
    first_guess = FirstGuess.over_terrain(guess.site, settings, progress, edits=guess.edits)
    field, mesh = adjust(first_guess, guess.field, progress)
    notes = with_warnings(guess.notes | {"alpha": alpha_text(first_guess.site, settings)}, progress)
    return SiteField(guess.terrain, guess.site, settings, field, notes, adjusted=True, mesh=mesh)


def mapped(field: SiteField, settings: Settings, progress: Progress) -> WindMaps:
    """The field's maps, with their metadata."""
    check_levels(field.site.grid, settings, progress)
    if not field.adjusted:
        progress.warn("This field is only the first guess. Adjust it to see the terrain's effect.")
    return with_metadata(
        extract_levels(field.field, field.terrain, settings, progress),
        field.notes | rim_notes(field.terrain, progress),
        progress,
    )


def with_metadata(maps: WindMaps, notes: dict[str, str], progress: Progress) -> WindMaps:
    """The maps with the settings, the notes and the warnings so far as their metadata."""
    layout, settings = maps._layout, maps.settings
    spacing = layout.lattice.cell * vector_stride(layout, settings.vector_spacing)
    notes = with_warnings({**notes, "vector_spacing": f"{spacing:.10g}"}, progress)
    return replace(maps, metadata=as_metadata(settings.described() | notes))
