// Reads a GeoJSON feed of readings. Any fault is an error, so that no part of a bad feed is used.

const FEED_PATIENCE_MS = 20000, CLOCK_SLACK_S = 900, NO_SPEED = [99.9, 99.99];

class FeedError extends Error {}

async function fetchReadings(address, stations) {
  const stop = new AbortController();
  setTimeout(() => stop.abort(), FEED_PATIENCE_MS);
  let response, text;
  try {
    response = await fetch(address, { cache: "no-store", credentials: "omit", signal: stop.signal });
    text = await response.text();
  } catch {
    throw new FeedError("cannot be reached");
  }
  if (!response.ok) throw new FeedError(`answers with error ${response.status}`);
  let features;
  try {
    const parsed = JSON.parse(text);
    features = parsed.type === "Feature" ? [parsed] : parsed.features;
  } catch {
    // The check below reports it.
  }
  if (!Array.isArray(features)) throw new FeedError("is not GeoJSON");
  return readingsIn(features.map((feature) => feature?.properties ?? {}), stations);
}

function readingsIn(rows, stations) {
  const bySensor = new Map();
  for (const row of rows) {
    const named = [...stations.keys()].filter((k) => isNamed(stations[k], row.name));
    const height = numberIn(row.height_m);
    const sensors = named.filter((k) => height === null || Math.abs(stations[k].height - height) < 0.5);
    const reading = named.length ? readingIn(row) : null;
    if (!reading) continue;
    if (!sensors.length) throw new FeedError(`gives ${row.name} a height at which it has no sensor`);
    if (sensors.length > 1) throw new FeedError(`does not say which sensor of ${row.name} it means`);
    if ((reading.time ?? 0) >= (bySensor.get(sensors[0])?.time ?? 0)) bySensor.set(sensors[0], reading);
  }
  if (!bySensor.size) throw new FeedError("has no reading of these stations");
  return bySensor;
}

// A numeric field may have made the name 12 into 12.0.
const isNamed = ({ name }, given) => name === String(given).trim() || name === `${given}.0`;

// A row's speed, direction and time, or null for a station that does not report.
function readingIn(row) {
  let [speed, direction, u, v] = [row.speed_ms, degreesIn(row.direction_deg), row.u, row.v].map(numberIn);
  if (NO_SPEED.includes(speed)) return null;
  if (speed === null && u !== null && v !== null) [speed, direction] = [speedOf([u, v]), directionOf([u, v])];
  if (speed === 0) direction = 0;
  if (speed === null || direction === null) return null;
  if (!isWind({ speed, direction })) throw new FeedError(`has an impossible wind for ${row.name}`);
  const time = secondsIn(row.time_utc ?? row.time ?? row.timestamp ?? "");
  if (!(time < now() + CLOCK_SLACK_S)) throw new FeedError(`has an unreadable or future time for ${row.name}`);
  return { speed, direction, time };
}

// A compass point as degrees, and a variable wind as none.
function degreesIn(value) {
  const text = String(value).trim().toUpperCase();
  if (COMPASS.includes(text)) return 22.5 * COMPASS.indexOf(text);
  return ["VRB", "VAR", "CALM"].includes(text) ? null : value;
}

// Unix seconds, from Unix seconds or milliseconds, or from a year-first time (UTC unless it has an offset).
function secondsIn(value) {
  if (value === "") return null;
  if (Number(value) > 1e9 && Number(value) < 4e9) return Number(value);
  if (Number(value) > 1e12 && Number(value) < 4e12) return value / 1000;
  const parts = /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d[:.\d]*) ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/.exec(value);
  if (!parts) return NaN;
  const [, year, month, day, clock, hours = "+00", minutes = "00"] = parts;
  return Date.parse(`${year}-${month}-${day}T${clock}${hours}:${minutes}`) / 1000;
}

// The value as a number: null if it is empty, and NaN if it is no number.
function numberIn(value) {
  if (typeof value === "string") return value.trim() ? Number(value.replace(",", ".")) : null;
  if (value === null || value === undefined) return null;
  return typeof value === "number" ? value : NaN;
}
