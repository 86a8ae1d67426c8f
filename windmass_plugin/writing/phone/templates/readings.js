// Each sensor's latest reading, and what the user typed or switched off. Times are in seconds.

const STORE_FORMAT = 1, MAX_SPEED = 80;

const now = () => Date.now() / 1000;
const isWind = (wind) =>
  Number.isFinite(wind?.speed) && Number.isFinite(wind.direction) &&
  wind.speed >= 0 && wind.speed <= MAX_SPEED && wind.direction >= 0 && wind.direction <= 360;

function ago(time) {
  const minutes = Math.max(Math.floor((now() - time) / 60), 0);
  if (minutes < 120) return `${minutes} min ago`;
  return minutes < 2880 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

class Readings {
  constructor(key, stations, sensors, made) {
    Object.assign(this, { key, stations, isKept: true, typed: {}, off: [] });
    this.mastOf = sensors.map(({ site: mast }) => mast);
    // `time` is when it was measured, if that is known, and `got` when it came.
    this.latest = stations.map(({ speed, direction, time }) => ({ speed, direction, time, got: made }));
    try {
      const kept = JSON.parse(localStorage.getItem(key));
      const isSound = kept?.format === STORE_FORMAT && kept.latest.length === stations.length &&
        [...kept.latest, ...Object.values(kept.typed)].every(isWind) &&
        this.mastOf.some((mast) => !kept.off.includes(mast));
      if (isSound) Object.assign(this, { latest: kept.latest, typed: kept.typed, off: kept.off });
    } catch {
      // The file's own readings stand, and `save` finds out whether edits can be kept.
    }
  }

  save() {
    const { latest, typed, off } = this;
    try {
      localStorage.setItem(this.key, JSON.stringify({ format: STORE_FORMAT, latest, typed, off }));
    } catch {
      this.isKept = false;
    }
  }

  isOn(sensor) {
    return !this.off.includes(this.mastOf[sensor]);
  }

  current(sensor) {
    return this.typed[sensor] ?? this.latest[sensor];
  }

  // Each sensor's [u, v] along the map's axes, or null where it is switched off.
  winds() {
    return this.stations.map(({ turn }, sensor) => {
      const { speed, direction } = this.current(sensor);
      return this.isOn(sensor) ? turned(windFrom(speed, direction), turn) : null;
    });
  }

  type(sensor, speed, direction) {
    if (!isWind({ speed, direction })) {
      throw new RangeError(`Give a speed from 0 to ${Math.floor(speedUnit.fromMs(MAX_SPEED))} ${speedUnit.name}, and a direction from 0 to 360°.`);
    }
    this.typed[sensor] = { speed, direction, time: now() };
    this.switchOn(sensor);
  }

  untype(sensor) {
    delete this.typed[sensor];
    this.switchOn(sensor);
  }

  switchOn(sensor) {
    this.off = this.off.filter((mast) => mast !== this.mastOf[sensor]);
    this.save();
  }

  // A mast is switched off as a whole.
  switchOff(sensor) {
    const off = [...this.off, this.mastOf[sensor]];
    if (this.mastOf.every((mast) => off.includes(mast))) throw new RangeError("One station must stay on.");
    this.off = off;
    this.save();
  }

  reset() {
    Object.assign(this, { typed: {}, off: [] });
    this.save();
  }

  // A feed that lags never replaces a newer reading, unless that one's clock was fast.
  receive(bySensor) {
    for (const [sensor, reading] of bySensor) {
      const { speed, direction, time, got } = this.latest[sensor];
      const isNew = reading.time === null
        ? reading.speed !== speed || reading.direction !== direction
        : reading.time >= (time > got ? got - CLOCK_SLACK_S : time ?? 0);
      if (isNew) this.latest[sensor] = { ...reading, got: now() };
    }
    this.save();
  }

  age(sensor) {
    const { time, got } = this.current(sensor);
    if (!this.isOn(sensor)) return "switched off";
    if (this.typed[sensor]) return `typed ${ago(time)}`;
    return time === null ? `undated, got ${ago(got)}` : `measured ${ago(time)}`;
  }

  summary() {
    const on = [...this.stations.keys()].filter((sensor) => this.isOn(sensor));
    const measured = on.filter((sensor) => !this.typed[sensor]).map((sensor) => this.latest[sensor]);
    const oldest = Math.min(...on.map((sensor) => this.current(sensor).time ?? this.current(sensor).got));
    const undated = measured.filter(({ time }) => time === null).length;
    const parts = [undated === on.length ? `Undated readings, got ${ago(oldest)}` : `Oldest reading: ${ago(oldest)}`];
    if (undated && undated < on.length) parts.push(`${undated} undated`);
    if (measured.length < on.length) parts.push(`${on.length - measured.length} typed`);
    if (this.off.length) parts.push(`${new Set(this.off).size} off`);
    return { text: parts.join(" · "), oldest };
  }
}
