// From the sites' winds to those of all places, as guess/interpolation.py does it.

class Interpolation {
  constructor(model, places) {
    Object.assign(this, { model, places, count: places.x.length });
    this.sites = model.sites.map(({ place: [x, y], radius, doubts, altitude, top }) => {
      const distances = places.x.map((own, k) => Math.max(Math.hypot(own - x, places.y[k] - y), 1e-3));
      const rises = places.ground.map((ground) => Math.max(Math.abs(ground - altitude), 1));
      return {
        top,
        reach: distances.map((distance) => distance / (radius ?? Infinity)),
        byDistance: doubts.map((doubt) =>
          Float64Array.from(distances, (distance) => Math.hypot(distance, doubt) ** -model.exponent)),
        byHeight: rises.map((rise) => (altitude === null ? 0 : 1 / rise)),
      };
    });
  }

  // Channels of {u, v}: the reference wind, that aloft, and the masts' departures.
  // The second also has how high the sensors round each place reach.
  // `tables` has each site's reference wind and departures, or null where it is switched off.
  channels(tables) {
    const { model, places } = this, given = tables.filter(Boolean);
    const { near, wide, nearness, highest } = this.weightsOf(tables.map(Boolean));
    const restores = model.restores && given.length > 1;
    const mixed = (weights, row) => {
      const [u, v] = [0, 1].map((axis) => weightedSum(weights, given.map((table) => table[row][axis])));
      const speeds = restores && !row && weightedSum(weights, given.map(([wind]) => speedOf(wind)));
      for (let k = 0; k < u.length; k++) {
        const kept = speeds ? speeds[k] / Math.max(Math.sqrt(u[k] * u[k] + v[k] * v[k]), 1e-12) : 1;
        const factor = nearness[k] * (1 + places.hilliness[k] * (Math.min(kept, model.mostRestored) - 1));
        u[k] = factor * u[k] + (row ? 0 : places.u[k]);
        v[k] = factor * v[k] + (row ? 0 : places.v[k]);
      }
      return { u, v };
    };
    const reference = mixed(near, 0);
    const departures = Array.from({ length: model.channels - 2 }, (_, knot) => mixed(near, 1 + knot));
    return [reference, { ...(restores ? mixed(wide, 0) : reference), highest }, ...departures];
  }

  // They change only when a site is switched.
  weightsOf(isOn) {
    if (String(isOn) !== this.latest?.key) {
      const sites = this.sites.filter((_, k) => isOn[k]);
      const closest = new Float32Array(this.count).fill(Infinity);
      for (const { reach } of sites) for (let k = 0; k < reach.length; k++) closest[k] = Math.min(closest[k], reach[k]);
      const [near, wide] = [0, 1].map((kind) => this.weights(sites, kind, closest));
      const nearness = closest.map((reach) => (this.model.corrects ? (1 - Math.min(reach, 1) ** 2) ** 2 : 1));
      this.latest = { key: String(isOn), near, wide, nearness, highest: weightedSum(near, sites.map(({ top }) => top)) };
    }
    return this.latest;
  }

  weights(sites, kind, closest) {
    const { epsilon } = this.model;
    const byDistance = shares(sites, sites.map((site) => site.byDistance[kind]), closest);
    if (epsilon === 1) return byDistance;
    const byHeight = shares(sites, sites.map((site) => site.byHeight), closest);
    return byDistance.map((own, site) =>
      own.map((share, k) => (isNaN(byHeight[site][k]) ? share : epsilon * share + (1 - epsilon) * byHeight[site][k])));
  }
}

// Each site's share at each place; NaN where none has any. Beyond every radius all sites count.
function shares(sites, weights, closest) {
  const totals = new Float64Array(closest.length);
  sites.forEach(({ reach }, site) => {
    const own = weights[site];
    for (let k = 0; k < own.length; k++) if (reach[k] <= 1 || closest[k] > 1) totals[k] += own[k];
  });
  return sites.map(({ reach }, site) => {
    const own = weights[site], result = new Float32Array(own.length);
    for (let k = 0; k < own.length; k++) result[k] = (reach[k] <= 1 || closest[k] > 1 ? own[k] : 0) / totals[k];
    return result;
  });
}
