"""The parameters of the first guess."""

from __future__ import annotations

from collections.abc import Iterator

from ...windmass_plugin.core.choices import Profile
from ..declare import Definition, choice_setting, number_setting, switch_setting, text_input
from . import model, rasters, start, stations


def first_guess(*other_winds: Definition) -> Iterator[Definition]:
    """Declare what one moment's first guess needs, with `other_winds` next to the stations.

    The time chooses a step of those winds, so it stands with them on the main form.
    """
    yield from rasters.dem()
    yield from stations.stations()
    yield from other_winds
    yield text_input(
        "TIME",
        "Time of the winds",
        "When the winds blew, such as 2010-07-01 12:00 in UTC, or with an offset. It chooses the "
        "step of a gridded series, and the profile by the hour uses it. Left empty, the stations' "
        "own time is taken, if they have one.",
        advanced=not other_winds,
    )
    yield from start.surface()
    yield from model_grid()
    yield from start.background_winds()
    yield from interpolation(for_records=False)


def model_grid() -> Iterator[Definition]:
    """Declare the north of directions, the extent, and the grid's cells, layers and lid."""
    yield choice_setting(
        "NORTH",
        "Directions are measured from",
        ["True north", "Grid north"],
        "The north of all directions, in the inputs and in the outputs. Weather stations and "
        "models report against true north. Grid north is the y axis of the DEM's CRS.",
    )
    yield from rasters.extent()
    yield from model.grid()


def interpolation(*, for_records: bool = True) -> Iterator[Definition]:
    """Declare the vertical profile and the horizontal interpolation."""
    yield from _vertical(for_records)
    yield from _horizontal()


def _horizontal() -> Iterator[Definition]:
    yield number_setting(
        "DISTANCE_EXPONENT",
        "Preference for the nearest station",
        "A station's weight falls with its distance raised to this power. The larger it is, the "
        "more the nearest station rules.",
    )
    yield number_setting(
        "RADIUS",
        "Radius of influence (m)",
        "A station has no weight beyond this, unless no station reaches the place. With a gridded "
        "wind, the stations' corrections fade out towards it. Left empty, there is no limit.",
    )
    yield stations.field(
        "RADIUS_FIELD",
        "Radius field",
        "Each station's own radius of influence in metres.",
        "radius_m",
    )
    yield number_setting(
        "EPSILON",
        "Weight of distance against altitude (ε)",
        "1 weights the stations by distance alone. 0 weights them by the difference in ground "
        "height alone, so that ridges take the wind of ridge stations.",
    )
    yield number_setting(
        "HORIZONTAL_SMOOTHING",
        "Horizontal smoothing passes",
        "Each pass averages every cell of the first guess with its four neighbours, with the "
        "stations held. It softens the edges that a radius of influence leaves.",
    )


def _vertical(for_records: bool) -> Iterator[Definition]:
    yield choice_setting(
        "PROFILE",
        "Vertical profile",
        ["Logarithmic", "Power law", "Boundary layer", "Linear to the top", "By the hour"],
        "How the wind changes with height before the terrain acts on it. The power law uses the "
        "shear exponent, and the others the roughness. The boundary layer adds stability, and "
        "turns into the top wind. The straight line runs from the stations to the top wind. "
        "By the hour is logarithmic, with the stability of each time from the sun, the wind and "
        "the weather, and with the measured shear of tall masts. Without a time it is neutral.",
        default=None if for_records else Profile.LOGARITHMIC,
    )
    yield number_setting(
        "SHEAR",
        "Power law: shear exponent",
        "How fast the wind grows with height, if the vertical profile is the power law. It is 1/7 "
        "for open land, and 0 gives the same wind at all heights.",
    )
    yield choice_setting(
        "STABILITY",
        "Boundary layer: stability class",
        [
            "A: very unstable",
            "B: unstable",
            "C: slightly unstable",
            "D: neutral",
            "E: slightly stable",
            "F: stable",
        ],
        "Pasquill's classes A to C are sunny days with light wind, D is overcast or windy, and E "
        "and F are clear nights. With the terrain effects on, their strong shear reaches hub "
        "height. With them off, it ends near 10 m, as in the published model.",
    )
    yield number_setting(
        "GAMMA",
        "Boundary layer: thickness factor (γ)",
        "A larger factor makes the boundary layer deeper, so that the top wind is reached higher "
        "up. It is usually 0.15 to 0.4. Only the boundary-layer profile uses it.",
    )
    yield number_setting(
        "GAMMA_PRIME",
        "Boundary layer: mixing height factor in stable air (γ′)",
        "A larger factor makes the mixed air of a clear night deeper. It is usually near 0.4. Only "
        "the boundary-layer profile uses it, with the stability classes E and F.",
    )
    yield number_setting(
        "TOP_SPEED",
        "Speed of the top wind (m/s)",
        "The wind above the boundary layer, or at the top of the straight line. Left empty, it is "
        "estimated from the surface wind by the geostrophic drag law.",
    )
    yield number_setting(
        "TOP_DIRECTION",
        "Direction of the top wind (°)",
        "Where the top wind comes from, in degrees clockwise from north. Give it with its speed.",
    )
    yield number_setting(
        "TOP_HEIGHT",
        "Linear to the top: height of the top wind (m)",
        "The height above ground at which the straight line reaches the top wind.",
    )
    yield number_setting(
        "VERTICAL_SMOOTHING",
        "Vertical smoothing passes",
        "Each pass averages every node above the stations with those over and under it.",
    )
    yield switch_setting(
        "W_FROM_CONTINUITY",
        "Vertical wind from continuity",
        "On: air rises in the first guess where the interpolated winds converge. Off: the first "
        "guess is horizontal, and the adjustment finds all of the vertical wind.",
    )
