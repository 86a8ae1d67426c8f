"""One server on loopback that imitates every service of the download, from their documentation.

    with Services(dem_rows=3600, cover_side=9000) as server:
        os.environ.update(server.environment)

serves `made_up_earth.STANDARD_EXTENT`, or any other place, at about the real DEM's resolution. It
also answers as an HTTP proxy does, without passing anything on.
"""

import gzip
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import made_up_earth as earth

SERVICES = ("glo30", "glo90", "worldcover", "era5", "forecast", "power", "ghcnh")
# The code, the name, the place, the years and whether it measures wind.
STATIONS = (
    ("XXC00000001", "RAIN GAUGE", 9.18 + 45.40j, range(1990, 2100), False),
    ("XXM00000002", "CLOSED FIELD", 9.19 + 45.41j, range(1950, 1980), True),
    ("XXI0000XAAA", "HARBOUR AIRPORT", 9.11 + 45.36j, range(1990, 2100), True),
    ("XXM00000004", "UPLAND", 9.45 + 45.55j, range(2020, 2100), True),
    ("XXM00000005", "FAR AWAY", 12.0 + 45.4j, range(1990, 2100), True),
)
_TILE = r"([NS])(\d\d)(?:_00_)?([EW])(\d\d\d)"


class Answer(NamedTuple):
    status: int
    body: bytes = b""
    headers: tuple = ()
    sent: object = None  # only so many bytes of the body are sent


class Request(NamedTuple):
    target: str  # a whole address if it was sent to a proxy
    headers: dict
    size: int  # of the answer's body


def refusal(status, reason="", **headers):
    """A fault: Open-Meteo's kind of error reply."""
    body = json.dumps({"error": True, "reason": reason}).encode()
    return lambda _: Answer(
        status, body, tuple((k.replace("_", "-"), v) for k, v in headers.items())
    )


def cut_off(answer):
    """A fault: the connection closes half way."""
    return answer._replace(sent=len(answer.body) // 2)


def changed(change):
    """A fault: a reply that is whole as far as HTTP knows, with another body."""
    return lambda answer: answer._replace(body=change(answer.body))


class Services:
    """`sea` holds the (south, west) of absent tiles, and `withheld` those only GLO-90 has.

    Those from 8° to 9° east are always sea. A station's year has `station_days` of readings.
    """

    def __init__(self, dem_rows=360, cover_side=300, station_days=3):
        self.dem_rows, self.cover_side, self.station_days = dem_rows, cover_side, station_days
        self.sea, self.withheld = {(south, 8) for south in range(-90, 90)}, set()
        self.dem_driver, self.takes_ranges = "COG", True
        self.requests, self._faults = [], []
        self.released = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self._server.handle_error = lambda *_: None  # a client that cancels just hangs up
        self.port = self._server.server_port
        self.addresses = {name: f"http://127.0.0.1:{self.port}/{name}" for name in SERVICES}
        self.environment = {f"WINDMASS_{k.upper()}_URL": v for k, v in self.addresses.items()}

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, pattern, *faults):
        """Have each fault change the answer to the next request that matches. None skips one."""
        self._faults += [(pattern, fault) for fault in faults]

    def asked(self, pattern=""):
        return [request for request in self.requests if re.search(pattern, request.target)]

    def hang(self, answer):
        """A fault: no answer until the server closes."""
        self.released.wait(60)
        return answer

    def answer(self, target, headers):
        address = urlsplit(target)
        _, service, path = address.path.split("/", 2)
        body = self._file(service, path, dict(parse_qsl(address.query)))
        answer = Answer(404, b"<Error><Code>NoSuchKey</Code></Error>")
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", headers.get("range", ""))
        if body and span and self.takes_ranges:
            start, end = int(span[1]), min(int(span[2]), len(body) - 1)
            stated = ("Content-Range", f"bytes {start}-{end}/{len(body)}")
            answer = Answer(206, body[start : end + 1], (stated,))
        elif body:
            answer = Answer(200, body)
        self.requests.append(Request(target, headers, len(answer.body)))
        for entry in self._faults:
            if re.search(entry[0], target):
                self._faults.remove(entry)
                return entry[1](answer) if entry[1] else answer
        if answer.status == 200 and service == "era5" and "gzip" in headers["accept-encoding"]:
            return Answer(200, gzip.compress(body, 1), (("Content-Encoding", "gzip"),))
        return answer

    def _file(self, service, path, query):
        if service in ("glo30", "glo90"):
            return self._dem(path, 10 if service == "glo30" else 30)
        if service == "worldcover":
            return self._cover(path)
        if service == "ghcnh":
            return self._ghcnh(path)
        if (service, path, query.get("format")) == ("power", "api/temporal/hourly/point", "CSV"):
            return earth.power_csv(query)
        known = (("era5", "v1/archive", "era5"), ("forecast", "v1/forecast", "ecmwf_ifs025"))
        if (service, path, query.get("models")) in known and abs(float(query["longitude"])) <= 180:
            return earth.open_meteo_csv(query)
        return None

    def _dem(self, path, tenths):
        absent = self.sea | (self.withheld if tenths == 10 else set())

        def name(south, west):
            return "Copernicus_DSM_COG_{}_{}_00_{}_00_DEM".format(tenths, *_names(south, west))

        if path == "tileList.txt":
            return "".join(
                f"{name(*each)}\r\n" for each in _corners(1) if each not in absent
            ).encode()
        corner = _corner(path)
        if not corner or corner in absent or path != f"{name(*corner)}/{name(*corner)}.tif":
            return None
        return earth.dem_tile(*corner, self.dem_rows * 10 // tenths, self.dem_driver)

    def _cover(self, path):
        def exists(south, west):
            return south >= -60 and (south, west) not in self.sea

        if path == "v100/2020/esa_worldcover_2020_grid.geojson":
            names = ("".join(_names(*each)) for each in _corners(3) if exists(*each))
            features = [{"type": "Feature", "properties": {"ll_tile": name}} for name in names]
            return json.dumps({"type": "FeatureCollection", "features": features}).encode()
        corner = _corner(path)
        if not re.fullmatch(rf"v200/2021/map/ESA_WorldCover_10m_2021_v200_{_TILE}_Map.tif", path):
            return None
        is_tile = corner[0] % 3 == corner[1] % 3 == 0 and corner[1] < 180 and exists(*corner)
        return earth.cover_tile(*corner, self.cover_side) if is_tile else None

    def _ghcnh(self, path):
        if path == "hourly/doc/ghcnh-station-list.txt":
            return "".join(
                f"{code} {place.imag:8.4f} {place.real:9.4f} {100:6.1f}    {name:30}{'':14}\n"
                for code, name, place, *_ in STATIONS
            ).encode()
        asked = re.fullmatch(r"hourly/access/by-year/(\d+)/psv/GHCNh_(\w+)_\1\.psv", path)
        for code, name, place, years, has_wind in STATIONS:
            if asked and asked[2] == code and int(asked[1]) in years:
                return earth.ghcnh_psv(code, name, place, asked[1], self.station_days, has_wind)
        return None


def _names(south, west):
    return (
        f"{'S' if south < 0 else 'N'}{abs(south):02}",
        f"{'W' if west < 0 else 'E'}{abs(west):03}",
    )


def _corner(path):
    found = re.search(_TILE, path)
    signs = {"N": 1, "E": 1, "S": -1, "W": -1}
    return found and (signs[found[1]] * int(found[2]), signs[found[3]] * int(found[4]))


def _corners(degrees):
    """The tiles that the lists hold: to keep them short, only those near 0° and near 180°."""
    wests = [west for west in range(-180, 180, degrees) if not 15 < abs(west) < 174]
    return [(south, west) for south in range(-90, 90, degrees) for west in wests]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        headers = {name.lower(): value for name, value in self.headers.items()}
        answer = self.server.services.answer(self.path, headers)
        self.send_response(answer.status)
        for name, value in (*answer.headers, ("Content-Length", len(answer.body))):
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(answer.body[: answer.sent])

    def log_message(self, *_):
        pass
