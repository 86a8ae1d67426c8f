"""Made-up NetCDF and GRIB files, in the layouts that weather services deliver.

A `wind` is a function of (seconds since 1970, height, longitude, latitude) that takes arrays
and returns u + iv against true north.
"""

import struct
from datetime import datetime, timezone

import numpy as np
from osgeo import gdal
from scipy.io import netcdf_file

from windmass.windmass_plugin.core.errors import OutputError
from windmass.windmass_plugin.core.gdal_calls import gdal_failures
from windmass.windmass_plugin.core.geometry.crs import in_degrees, spatial_reference

HOUR = 3600
START = 1_577_836_800  # 2020-01-01 00:00 UTC
LONGITUDES, LATITUDES = np.arange(7, 8.6, 0.25), np.arange(56, 54.9, -0.25)


def hours(count, first=0, step=1):
    return START + HOUR * (first + step * np.arange(count))


def varied_wind(time, height, longitude, latitude):
    """A wind that differs along each of its arguments, so that any mix-up shows."""
    hour, east = (time - START) / HOUR, np.radians(longitude)
    u = 6 + 2 * np.sin(hour / 3) + 2 * np.sin(41 * east)
    v = -3 + np.cos(hour / 5) + 2 * np.sin(latitude)
    return (u + 1j * v) * (height / 10) ** 0.14


def sampled(wind, times, height, places):
    """Return the (times, rows, columns) winds at longitudes + i latitudes."""
    values = wind(np.asarray(times)[:, None, None], height, places.real, places.imag)
    return np.broadcast_to(values, (len(times), *places.shape)).astype(complex)


def lattice(longitudes, latitudes):
    return np.asarray(longitudes) + 1j * np.asarray(latitudes)[:, None]


class Lambert:
    """A small part of HRRR's grid, well west of its central meridian."""

    radius, parallel, meridian, cell = 6_371_229, 38.5, -97.5, 3000

    def __init__(self, rows=5, columns=6):
        self.x = -1_800_000.0 + self.cell * np.arange(columns)
        self.y = 90_000.0 + self.cell * np.arange(rows)
        plane = spatial_reference(
            f"+proj=lcc +lat_0={self.parallel} +lat_1={self.parallel} +lon_0={self.meridian} "
            f"+R={self.radius}"
        )
        self.places = in_degrees(lattice(self.x, self.y), plane)

    def along_grid(self, winds):
        """Turn true winds to the grid's axes, by the cone's formula."""
        cone = np.sin(np.radians(self.parallel))
        return winds * np.exp(1j * cone * np.radians(self.places.real - self.meridian))


def write_netcdf(path, variables, notes=None, version=3, records=None):
    """Write {name: (dimensions, values, attributes)}. `records` names an unlimited dimension."""
    variables = {
        name: (dimensions.split(), np.asarray(values), attributes)
        for name, (dimensions, values, attributes) in variables.items()
    }
    sizes = {
        name: size
        for dimensions, values, _ in variables.values()
        for name, size in zip(dimensions, values.shape)
    }
    if version == 3:
        _write_classic(path, variables, sizes, notes or {}, records)
    else:
        with gdal_failures(OutputError, f"{path} cannot be written."):
            _write_hdf(path, variables, sizes, notes or {})
    return path


def _write_classic(path, variables, sizes, notes, records):
    with netcdf_file(path, "w", version=2) as file:
        for name in sorted(sizes, key=lambda name: name != records):
            file.createDimension(name, None if name == records else sizes[name])
        for key, value in notes.items():
            setattr(file, key, value)
        for name, (dimensions, values, attributes) in variables.items():
            kind = np.dtype(float) if values.dtype == np.int64 else values.dtype
            variable = file.createVariable(name, kind, dimensions)
            if dimensions:
                variable[:] = values
            else:
                variable.data[...] = values
            for key, value in attributes.items():
                setattr(variable, key, np.float64(value) if type(value) is float else value)


def _write_hdf(path, variables, sizes, notes):
    number, text = (
        gdal.ExtendedDataType.Create(gdal.GDT_Float64),
        gdal.ExtendedDataType.CreateString(),
    )

    def annotate(owner, attributes):
        for key, value in attributes.items():
            is_text = isinstance(value, str)
            attribute = owner.CreateAttribute(key, [], text if is_text else number)
            attribute.Write(value if is_text else float(value))

    group = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path)).GetRootGroup()
    axes = {name: group.CreateDimension(name, None, None, size) for name, size in sizes.items()}
    annotate(group, notes)
    for name, (dimensions, values, attributes) in variables.items():
        is_text = values.dtype.kind == "U"
        array = group.CreateMDArray(
            name, [axes[d] for d in dimensions], text if is_text else number
        )
        annotate(array, attributes)
        if not is_text:
            array.Write(values.astype(float).tobytes())


def degree_axes(longitudes, latitudes, names=("longitude", "latitude")):
    """Return the coordinates of a grid of degrees. Plain numbers give scalar coordinates."""
    return {
        name: (name if np.ndim(values) else "", np.float32(values), {"units": unit})
        for name, values, unit in zip(
            names, (longitudes, latitudes), ("degrees_east", "degrees_north")
        )
    }


def time_axis(times, name="time"):
    return {name: (name, (times - START) / HOUR, {"units": "hours since 2020-01-01 00:00:00"})}


def era5_variables(
    times, wind=varied_wind, longitudes=LONGITUDES, latitudes=LATITUDES, heights=(10, 100)
):
    """Return the variables of ERA5's new layout, to be changed or given to `write_netcdf`."""
    variables = degree_axes(longitudes, latitudes)
    dimensions = " ".join(["valid_time", variables["latitude"][0], variables["longitude"][0]])
    shape = (len(times), *np.shape(latitudes), *np.shape(longitudes))
    variables["valid_time"] = "valid_time", times, {"units": "seconds since 1970-01-01"}
    variables["number"] = "", 0, {"standard_name": "realization"}
    places = lattice(np.atleast_1d(longitudes), np.atleast_1d(latitudes))
    for height in heights:
        winds = sampled(wind, times, height, places).reshape(shape)
        for letter, values in (("u", winds.real), ("v", winds.imag)):
            attributes = {
                "long_name": f"{height} metre {letter.upper()} wind component",
                "units": "m s**-1",
                "GRIB_stepType": "instant",
                "coordinates": "number expver",
            }
            variables[f"{letter}{height}"] = dimensions, np.float32(values), attributes
    return variables


def write_era5(path, times, wind=varied_wind, **grid):
    """Write ERA5 as the Climate Data Store has delivered it since 2024."""
    variables = era5_variables(times, wind, **grid)
    variables["expver"] = "valid_time", np.full(len(times), "0001"), {}
    return write_netcdf(path, variables, version=4)


def write_old_era5(path, times, wind=varied_wind, preliminary=0, **grid):
    """Write ERA5 in packed numbers. The last `preliminary` steps are of a second `expver`."""
    variables = era5_variables(times, wind, **grid)
    del variables["valid_time"], variables["number"]
    for name in [name for name in variables if name[0] in "uv"]:
        _, values, attributes = variables[name]
        packed = np.where(np.isnan(values), -32767, np.rint((values - 2.5) / 0.001)).astype("i2")
        if preliminary:
            packed = np.stack([packed, packed], axis=1)
            packed[-preliminary:, 0] = packed[:-preliminary, 1] = -32767
        variables[name] = (
            f"time {'expver' if preliminary else ''} latitude longitude",
            packed,
            {
                "scale_factor": 0.001,
                "add_offset": 2.5,
                "_FillValue": np.int16(-32767),
                "units": attributes["units"],
                "long_name": attributes["long_name"],
            },
        )
    since_1900 = np.int32(times // HOUR + 613_608)
    variables["time"] = "time", since_1900, {"units": "hours since 1900-01-01 00:00:00.0"}
    if preliminary:
        variables["expver"] = "expver", np.int32([1, 5]), {}
    return write_netcdf(path, variables, records="time")


def write_merra(
    path, day, wind=varied_wind, longitudes=(6.875, 7.5, 8.125), latitudes=(55, 55.5, 56)
):
    """Write a day of MERRA-2's single levels, with its winds at 2 m and at 250 hPa."""
    times = hours(24, 24 * day) + HOUR // 2
    variables = degree_axes(longitudes, latitudes, ("lon", "lat"))
    units = f"minutes since {_moment(times[0]):%Y-%m-%d %H:%M:%S}"
    variables["time"] = "time", 60 * np.arange(24), {"units": units}
    for level, height, label in (
        ("2M", 2, "2-meter_{}_wind"),
        ("10M", 10, "10-meter_{}_wind"),
        ("50M", 50, "{}_wind_at_50_meters"),
        ("250", 10_000, "{}_wind_at_250_hPa"),
    ):
        winds = sampled(wind, times, height, lattice(longitudes, latitudes))
        for letter, way, values in (("U", "eastward", winds.real), ("V", "northward", winds.imag)):
            attributes = {"long_name": label.format(way), "units": "m s-1", "missing_value": 1e15}
            variables[letter + level] = "time lat lon", values, attributes
    return write_netcdf(path, variables, version=4)


def thredds_variables(times, run=START, wind=varied_wind, heights=(10, 80)):
    """Return the variables of a THREDDS copy of HRRR, whose winds follow the grid."""
    grid = Lambert()
    winds = np.stack([grid.along_grid(sampled(wind, times, z, grid.places)) for z in heights], 1)
    since = {"units": "Hour since 2020-01-01T00:00:00Z"}
    variables = {
        "x": ("x", grid.x / 1000, {"units": "km", "standard_name": "projection_x_coordinate"}),
        "y": ("y", grid.y / 1000, {"units": "km", "standard_name": "projection_y_coordinate"}),
        "time1": ("time1", (times - START) / HOUR, since),
        "reftime": ("", (run - START) / HOUR, since),
        "height_above_ground2": ("height_above_ground2", np.float32(heights), {"units": "m"}),
        "LambertConformal_Projection": (
            "",
            np.int32(0),
            {
                "grid_mapping_name": "lambert_conformal_conic",
                "latitude_of_projection_origin": grid.parallel,
                "standard_parallel": grid.parallel,
                "longitude_of_central_meridian": grid.meridian + 360,
                "earth_radius": float(grid.radius),
            },
        ),
    }
    for letter, values in (("u", winds.real), ("v", winds.imag)):
        variables[f"{letter}-component_of_wind_height_above_ground"] = (
            "time1 height_above_ground2 y x",
            np.float32(values),
            {
                "units": "m/s",
                "grid_mapping": "LambertConformal_Projection",
                "coordinates": "reftime time1 height_above_ground2 y x",
            },
        )
    return variables


def _moment(seconds):
    return datetime.fromtimestamp(int(seconds), timezone.utc)


def _octets(*fields):
    """Join (value, size) pairs as GRIB does, with a first bit for the sign."""
    return b"".join(
        (abs(round(value)) | (round(value) < 0) << (8 * size - 1)).to_bytes(size, "big")
        for value, size in ((float(value), size) for value, size in fields)
    )


def _packed(values, bits):
    """Return the bitmap or None, and the bits of hundredths above a reference of -64."""
    is_there = ~np.isnan(values.ravel())
    numbers = np.rint(values.ravel()[is_there] * 100 + 6400).astype(int)
    digits = numbers[:, None] >> np.arange(bits)[::-1] & 1
    return None if is_there.all() else np.packbits(is_there).tobytes(), np.packbits(
        digits
    ).tobytes()


def grib1_message(values, time, table, number, longitudes, latitudes, lead_h=0, stream=1025):
    """Return a message of ECMWF's reanalysis, on a grid of degrees from north to south."""

    def section(body):
        return _octets((len(body) + 3, 3)) + body

    run, (bitmap, data) = _moment(time - lead_h * HOUR), _packed(values, 15)
    date = [run.year - 2000, run.month, run.day, run.hour, 0]
    product = bytes([table, 98, 145, 255, 0xC0 if bitmap else 0x80, number, 1, 0, 0, *date])
    product += bytes([1, lead_h, 0, 0, 0, 0, 0, 21, 0, 0, 2, *[0] * 12, 1, 23, 2])
    product += _octets((stream, 2)) + b"0001\0\0\0"
    grid = bytes([0, 255, 0]) + _octets((len(longitudes), 2), (len(latitudes), 2))
    grid += _octets((latitudes[0] * 1e3, 3), (longitudes[0] * 1e3, 3), (0, 1))
    grid += _octets((latitudes[-1] * 1e3, 3), (longitudes[-1] * 1e3, 3)) + b"\xff" * 4 + bytes(5)
    body = section(product) + section(grid) + (section(bytes(3) + bitmap) if bitmap else b"")
    # -6400 is -0x0.19 × 16⁴.
    body += section(bytes([0, 0, 0, 0xC4, 0x19, 0, 0, 15]) + data)
    return b"GRIB" + _octets((len(body) + 12, 3), (1, 1)) + body + b"7777"


def write_era5_grib(
    path, times, wind=varied_wind, longitudes=LONGITUDES, latitudes=LATITUDES, **product
):
    """Write ERA5's winds at 10 and 100 m as GRIB 1, padded as ECMWF pads it."""
    with open(path, "wb") as file:
        for time in times:
            for height, table, number in ((10, 128, 165), (100, 228, 246)):
                (winds,) = sampled(wind, [time], height, lattice(longitudes, latitudes))
                for code, values in enumerate((winds.real, winds.imag), number):
                    grid = longitudes, latitudes
                    message = grib1_message(values, time, table, code, *grid, **product)
                    file.write(message + bytes(-len(message) % 120))
    return path


def degree_section(longitudes, latitudes):
    """Return GRIB 2's section 3, less its first five octets, for a grid of degrees."""
    shape = (len(longitudes), 4), (len(latitudes), 4), (0, 8)
    first = (latitudes[0] * 1e6, 4), (longitudes[0] % 360 * 1e6, 4), (0x30, 1)
    last = (latitudes[-1] * 1e6, 4), (longitudes[-1] % 360 * 1e6, 4)
    steps = [(abs(axis[1] - axis[0]) * 1e6, 4) for axis in (longitudes, latitudes)]
    scanning = 0x40 if latitudes[-1] > latitudes[0] else 0
    head = (0, 1), (len(longitudes) * len(latitudes), 4), (0, 4), (6, 1), (0, 15)
    return _octets(*head, *shape, *first, *last, *steps, (scanning, 1))


def lambert_section(grid, winds_follow_grid=True, scanning=0x40):
    """Return GRIB 2's section 3, less its first five octets, for a `Lambert` grid."""
    corner, parallel = grid.places[0, 0], (grid.parallel * 1e6, 4)
    head = (
        (0, 1),
        (grid.places.size, 4),
        (30, 4),
        (6, 1),
        (0, 15),
        (len(grid.x), 4),
        (len(grid.y), 4),
    )
    first = (corner.imag * 1e6, 4), (corner.real % 360 * 1e6, 4), (8 * winds_follow_grid, 1)
    plane = parallel, (grid.meridian % 360 * 1e6, 4), *[(grid.cell * 1e3, 4)] * 2
    return _octets(*head, *first, *plane, (0, 1), (scanning, 1), parallel, parallel, (0, 8))


def grib2_message(
    fields, grid, run=START, lead_h=0, level=(103, 10), member=None, statistic=None, process=2
):
    """Return one message of {number in the table of momentum: values}.

    `statistic` is its code and the hours that it covers.
    """

    def section(number, body):
        return _octets((len(body) + 5, 4), (number, 1)) + body

    def date(seconds):
        return struct.pack(">H5B", *_moment(seconds).timetuple()[:6])

    body = section(1, bytes([0, 7, 0, 0, 2, 1, 1]) + date(run) + bytes([0, 1])) + section(3, grid)
    for number, values in fields.items():
        template = 8 if statistic else 0 if member is None else 1
        product = _octets((template, 4)) + bytes([2, number, process, 0, 83, 0, 0, 0, 1])
        product += _octets((lead_h, 4), (level[0], 1), (level[1], 5), (255, 1), (0, 5))
        if statistic:
            end = date(run + (lead_h + statistic[1]) * HOUR)
            product += end + bytes([1, 0, 0, 0, 0, statistic[0], 2, 1])
            product += _octets((statistic[1], 4), (255, 1), (0, 4))
        elif member is not None:
            product += bytes([3 if member else 1, member, 30])
        bitmap, data = _packed(values, 17)
        packing = struct.pack(">IHfHHBB", np.isfinite(values).sum(), 0, -6400, 0, 2, 17, 0)
        body += section(4, product) + section(5, packing)
        body += section(6, b"\0" + bitmap if bitmap else b"\xff") + section(7, data)
    return b"GRIB\0\0\0\2" + struct.pack(">Q", len(body) + 20) + body + b"7777"


def write_hrrr(path, leads_h, run=START, wind=varied_wind, heights=(10, 80), grid=None, **product):
    """Write a run as GRIB 2 on a `Lambert` grid, with winds that follow the grid."""
    grid = grid or Lambert()
    with open(path, "wb") as file:
        for lead in leads_h:
            for height in heights:
                (winds,) = grid.along_grid(sampled(wind, [run + lead * HOUR], height, grid.places))
                fields, section = {2: winds.real, 3: winds.imag}, lambert_section(grid)
                file.write(grib2_message(fields, section, run, lead, (103, height), **product))
    return path
