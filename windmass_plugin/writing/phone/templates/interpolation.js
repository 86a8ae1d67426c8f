// Interpolates the masts' winds to all places, as flow/guess/interpolation.py does.

class Interpolation {
  constructor(model, places) {
    Object.assign(this, { model, places, count: places.x.length });
    this.masts = model.sites.map(({ place: [x, y], radius, doubts: representativeness, altitude, top, decay }) => {
      const distances = places.x.map((own, k) => Math.max(Math.hypot(own - x, places.y[k] - y), 1e-3));
      const rises = places.ground.map((ground) => Math.max(Math.abs(ground - altitude), 1));
      return {
        top,
        reach: distances.map((distance) => distance / (radius ?? Infinity)),
        byDistance: representativeness.map((metres, isWide) =>
          Float64Array.from(distances, (distance) =>
            ((isWide ? top : 1) * Math.hypot(distance, metres) ** -model.exponent) / (1 + decay * distance ** 2))),
        byHeight: rises.map((rise) => (altitude === null ? 0 : 1 / rise)),
      };
    });
  }

  // Channels of {u, v}: the reference wind, that aloft, and the masts' departures.
  // The second also has `highest`: how high the sensors round each place reach.
  // `tables` has each mast's reference wind and departures, or null where it is switched off.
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

  // The masts' weights at all places. They are cached, and change only when a mast is switched.
  weightsOf(isOn) {
    if (String(isOn) !== this.latest?.key) {
      const masts = this.masts.filter((_, k) => isOn[k]);
      const closest = new Float32Array(this.count).fill(Infinity);
      for (const { reach } of masts) for (let k = 0; k < reach.length; k++) closest[k] = Math.min(closest[k], reach[k]);
      const [near, wide] = [0, 1].map((kind) => this.weights(masts, kind, closest));
      const nearness = closest.map((reach) => (this.model.corrects ? (1 - Math.min(reach, 1) ** 2) ** 2 : 1));
      const highest = weightedSum(near, masts.map(({ top }) => Math.log(top))).map(Math.exp);
      this.latest = { key: String(isOn), near, wide, nearness, highest };
    }
    return this.latest;
  }

  weights(masts, kind, closest) {
    const { epsilon } = this.model;
    const byDistance = shares(masts, masts.map((mast) => mast.byDistance[kind]), closest);
    if (epsilon === 1) return byDistance;
    const byHeight = shares(masts, masts.map((mast) => mast.byHeight), closest);
    return byDistance.map((own, mast) =>
      own.map((share, k) => (isNaN(byHeight[mast][k]) ? share : epsilon * share + (1 - epsilon) * byHeight[mast][k])));
  }
}

// Each mast's share at each place; NaN where none has any. Beyond every radius all masts count.
function shares(masts, weights, closest) {
  const totals = new Float64Array(closest.length);
  masts.forEach(({ reach }, mast) => {
    const own = weights[mast];
    for (let k = 0; k < own.length; k++) if (reach[k] <= 1 || closest[k] > 1) totals[k] += own[k];
  });
  return masts.map(({ reach }, mast) => {
    const own = weights[mast], result = new Float32Array(own.length);
    for (let k = 0; k < own.length; k++) result[k] = (reach[k] <= 1 || closest[k] > 1 ? own[k] : 0) / totals[k];
    return result;
  });
}
