"""The projection that a CF grid mapping describes."""

from __future__ import annotations

from ....core.geometry.crs import spatial_reference
from ..projections import MapProjection, Projection, RotatedPole
from .variables import Variable

_PROJECTIONS = {
    "lambert_conformal_conic": "lcc",
    "albers_conical_equal_area": "aea",
    "lambert_azimuthal_equal_area": "laea",
    "polar_stereographic": "stere",
    "stereographic": "stere",
    "mercator": "merc",
    "transverse_mercator": "tmerc",
}
_PARAMETERS = {
    "latitude_of_projection_origin": "lat_0",
    "longitude_of_projection_origin": "lon_0",
    "longitude_of_central_meridian": "lon_0",
    "straight_vertical_longitude_from_pole": "lon_0",
    "scale_factor_at_projection_origin": "k_0",
    "scale_factor_at_central_meridian": "k_0",
}
_MODEL_SPHERE_M = 6_371_229.0


def projection_of(mapping: Variable, axis_unit_m: float) -> Projection | None:
    """Return a mapping's projection, or None if it has none that is known. Planes are in metres."""
    kind = mapping.text("grid_mapping_name")
    if kind == "rotated_latitude_longitude":
        pole = mapping.numbers("grid_north_pole_longitude") + mapping.numbers(
            "grid_north_pole_latitude"
        )
        is_plain = len(pole) == 2 and not mapping.number("north_pole_grid_longitude", 0)
        return RotatedPole(complex(*pole)) if is_plain else None
    # Only WKT can give a datum.
    if wkt := mapping.text("crs_wkt") or mapping.text("spatial_ref"):
        reference = spatial_reference(wkt)
        if reference.IsProjected() and reference.GetLinearUnits() == 1:
            return MapProjection(wkt)
    if kind not in _PROJECTIONS:
        return None
    terms = {key: value for name, key in _PARAMETERS.items() for value in mapping.numbers(name)}
    if parallels := mapping.numbers("standard_parallel"):
        if _PROJECTIONS[kind] in ("lcc", "aea"):
            terms.update(lat_1=parallels[0], lat_2=parallels[-1])
        else:
            terms.pop("k_0", None)
            terms.update(lat_ts=parallels[0])
    terms.update(
        x_0=mapping.number("false_easting", 0) * axis_unit_m,
        y_0=mapping.number("false_northing", 0) * axis_unit_m,
        **_earth(mapping),
    )
    settings = " ".join(f"+{key}={value!r}" for key, value in terms.items())
    return MapProjection(f"+proj={_PROJECTIONS[kind]} {settings}")


def _earth(mapping: Variable) -> dict[str, float]:
    major = mapping.number("semi_major_axis", mapping.number("earth_radius", _MODEL_SPHERE_M))
    if flattening := mapping.number("inverse_flattening", 0):
        return {"a": major, "rf": flattening}
    minor = mapping.number("semi_minor_axis", major)
    # Older THREDDS servers give the radius in kilometres.
    unit = 1000 if major < 1e4 else 1
    return {"a": major * unit, "b": minor * unit}
