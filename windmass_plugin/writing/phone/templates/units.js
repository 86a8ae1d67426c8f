// The unit in which speeds are shown and typed. Everything that is computed or stored is in m/s.

const UNITS_PER_MS = new Map([["m/s", 1], ["km/h", 3.6], ["mph", 3600 / 1609.344], ["knots", 3600 / 1852]]);
// One choice serves all of a reader's maps.
const UNIT_KEY = "windmass-speed-unit";

const speedUnit = {
  name: "m/s",

  recall() {
    try {
      const kept = localStorage.getItem(UNIT_KEY);
      if (UNITS_PER_MS.has(kept)) this.name = kept;
    } catch {
      // A browser without storage starts in m/s.
    }
  },

  choose(name) {
    this.name = name;
    try {
      localStorage.setItem(UNIT_KEY, name);
    } catch {
      // The choice lasts until the page is closed.
    }
  },

  fromMs(speed) {
    return speed * UNITS_PER_MS.get(this.name);
  },

  toMs(speed) {
    return speed / UNITS_PER_MS.get(this.name);
  },

  text(speed) {
    return `${this.fromMs(speed).toFixed(1)} ${this.name}`;
  },
};
