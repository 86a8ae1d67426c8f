// The reader's own position. It is asked for only at a tap, and never leaves the page.

const OLD_FIX_S = 120, DEGREE = Math.PI / 180;

const distanceText = (metres) =>
  metres < 995 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(metres < 9950 ? 1 : 0)} km`;

// A position's metres and bearing from the map's centre, and its place in the map's pixels, which is
// null far from the map. See writing/phone/locating.py.
function located({ centre, earthRadius, reach, pixels }, { longitude, latitude }) {
  const { sin, cos } = Math, [from, to, turn] = [centre[1], latitude, longitude - centre[0]].map((angle) => angle * DEGREE);
  const east = cos(to) * sin(turn), north = cos(from) * sin(to) - sin(from) * cos(to) * cos(turn);
  const metres = earthRadius * Math.atan2(Math.hypot(east, north), sin(from) * sin(to) + cos(from) * cos(to) * cos(turn));
  const bearing = Math.atan2(east, north);
  const x = (metres * sin(bearing)) / reach[0], y = (metres * cos(bearing)) / reach[1];
  const valueAt = (factors, at) => factors.reduceRight((sum, factor) => sum * at + factor, 0);
  // Beyond its reach, a polynomial could bend back onto the map.
  const isNear = Math.abs(x) <= 1 && Math.abs(y) <= 1;
  const place = isNear ? pixels.map((rows) => valueAt(rows.map((row) => valueAt(row, y)), x)) : null;
  return { metres, bearing: (bearing / DEGREE + 360) % 360, place };
}

class Position {
  constructor(locator, changed) {
    // `fix` is the latest position, and `message` says why there is none.
    Object.assign(this, { locator, changed, watch: null, fix: null, message: "" });
  }

  get isOn() {
    return this.watch !== null;
  }

  toggle() {
    if (this.isOn) return this.stop("");
    if (!isSecureContext) return this.stop("Browsers give your position only to a page at an https address, and this one is not.");
    if (!navigator.geolocation) return this.stop("This browser cannot give your position.");
    this.watch = navigator.geolocation.watchPosition(
      ({ coords }) => this.set({ ...located(this.locator, coords), accuracy: coords.accuracy, time: now() }, ""),
      (error) => this.fail(error),
      { enableHighAccuracy: true },
    );
    this.set(null, "Finding your position…");
  }

  fail(error) {
    if (error.code !== error.PERMISSION_DENIED) {
      return this.set(null, "Your position cannot be found. Switch on the phone's location, or move into the open.");
    }
    this.stop(location.protocol.startsWith("http")
      ? "Your position was refused. Allow location for this page in the browser's and the phone's settings."
      : "Your position was refused. Allow location in the settings. Some browsers never give it to a file; then open the page from an https address.");
  }

  stop(message) {
    if (this.isOn) navigator.geolocation.clearWatch(this.watch);
    this.watch = null;
    this.set(null, message);
  }

  set(fix, message) {
    const isFirstFix = Boolean(fix) && !this.fix;
    Object.assign(this, { fix, message });
    this.changed(isFirstFix);
  }

  // Says where the reader is. `describe` gives the text of the wind at a place, or null.
  text(map, describe) {
    if (!this.fix) return this.message;
    const { metres, bearing, place, accuracy, time } = this.fix;
    const quality = `Position ±${distanceText(accuracy)}${now() - time > OLD_FIX_S ? `, from ${ago(time)}` : ""}.`;
    if (!place || !map.contains(place)) {
      return `You are off the map, ${distanceText(metres)} ${compassPoint(bearing)} of its centre. ${quality}`;
    }
    return `You: ${describe(place) ?? "the map has no wind there"}. ${quality}`;
  }
}
