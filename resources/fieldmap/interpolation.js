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
        weights: doubts.map((doubt) =>
          Float64Array.from(distances, (distance) => Math.hypot(distance, doubt) ** -model.exponent)),
        byHeight: rises.map((rise) => (altitude === null ? 0 : 1 / rise)),
      };
    });
  }

  // Channels of {u, v}: the reference wind, that aloft, and the masts' departures.
  // The second also has how high the sensors round each place reach.
  // `tables` has each site's reference wind and departures, or null where it is switched off.
  channels(tables) {
    const { model, places, count } = this;
    const sites = this.sites.filter((_, k) => tables[k]);
    const given = tables.filter(Boolean);
    const speeds = given.map((table) => speedOf(table[0]));
    const channels = Array.from({ length: model.channels }, () => ({
      u: new Float32Array(count), v: new Float32Array(count),
    }));
    const [reference, aloft] = channels;
    aloft.highest = new Float32Array(count);
    const weights = new Float64Array(sites.length);
    const restores = model.restores && sites.length > 1;

    const mix = (channel, place, row, factor, restore) => {
      let u = 0, v = 0, speed = 0;
      for (let k = 0; k < weights.length; k++) {
        u += weights[k] * given[k][row][0];
        v += weights[k] * given[k][row][1];
        speed += weights[k] * speeds[k];
      }
      if (restore) {
        const lost = Math.min(speed / Math.max(Math.sqrt(u * u + v * v), 1e-12), model.mostRestored) - 1;
        factor *= 1 + places.hilliness[place] * lost;
      }
      channel.u[place] = factor * u;
      channel.v[place] = factor * v;
    };

    for (let place = 0; place < count; place++) {
      let closest = Infinity;
      for (const site of sites) closest = Math.min(closest, site.reach[place]);
      const nearness = model.corrects ? (1 - Math.min(closest, 1) ** 2) ** 2 : 1;
      this.weigh(sites, place, 0, closest > 1, weights);
      mix(reference, place, 0, nearness, restores);
      for (let k = 0; k < sites.length; k++) aloft.highest[place] += weights[k] * sites[k].top;
      for (let k = 2; k < channels.length; k++) mix(channels[k], place, k - 1, nearness, false);
      aloft.u[place] = reference.u[place] += places.u[place];
      aloft.v[place] = reference.v[place] += places.v[place];
      if (restores) {
        this.weigh(sites, place, 1, closest > 1, weights);
        mix(aloft, place, 0, 1, true);
      }
    }
    return channels;
  }

  weigh(sites, place, kind, allCount, weights) {
    let total = 0, byHeight = 0;
    for (let k = 0; k < sites.length; k++) {
      const counts = allCount || sites[k].reach[place] <= 1;
      total += weights[k] = counts ? sites[k].weights[kind][place] : 0;
      byHeight += counts ? sites[k].byHeight[place] : 0;
    }
    const epsilon = byHeight ? this.model.epsilon : 1;
    for (let k = 0; k < sites.length; k++) {
      const ofHeight = epsilon < 1 && weights[k] ? ((1 - epsilon) * sites[k].byHeight[place]) / byHeight : 0;
      weights[k] = (epsilon * weights[k]) / total + ofHeight;
    }
  }
}
