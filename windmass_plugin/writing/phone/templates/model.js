// The mass-consistent wind as a sum of the stored fields; see writing/phone/basis.py.

class Model {
  static async of(numbers) {
    const places = {};
    for (const [name, text] of Object.entries(numbers.places)) places[name] = await exactNumbers(text);
    const model = Object.assign(new Model(), {
      numbers,
      interpolation: new Interpolation(numbers, places),
      flat: new FlatAdjustment(numbers, places, await exactNumbers(numbers.shallowResponse)),
      modes: await numberRows(numbers.modes),
      nearSensors: await Model.points(numbers.nearSensors),
    });
    model.firstPattern = 2 + numbers.directions;
    model.firstEddy = model.firstPattern + 2 * model.modes.length;
    return model;
  }

  static async points({ fields, shares }) {
    const [lower, upper, between, ...hats] = await numberRows(shares);
    return { fields: await countedRows(fields), lower, upper, between, hats };
  }

  // One level at a time is unpacked, to spare a phone's memory.
  level(index) {
    return Model.points(this.numbers.levels[index]);
  }

  // u, v and w at a level's pixels, for a wind or null at each sensor.
  field(level, winds) {
    const { numbers } = this;
    const measured = numbers.matched ? reconciled(numbers, winds) : winds;
    const flatGroundWinds = measured.map((wind, k) =>
      wind && numbers.matched ? flatGroundWind(numbers, numbers.sensors[k], wind) : wind);
    const channels = this.interpolation.channels(this.atMasts(flatGroundWinds));
    const changes = this.flat.changes(channels);
    const weights = this.patternWeights(channels);
    if (numbers.matched) {
      const uncorrected = this.atSensors(this.summed(this.nearSensors, level.lower.length, channels, changes, weights));
      weights.push(...this.correctionStrengths(winds, measured, uncorrected));
    }
    return this.summed(level, 0, channels, changes, weights);
  }

  atMasts(winds) {
    const { sites: masts, sensors } = this.numbers;
    const tables = masts.map(() => null);
    sensors.forEach(({ site: mast, toSite: toMast, fetch }, k) => {
      if (!winds[k]) return;
      const wind = scaled(winds[k], 1 / inDirectionOf(winds[k], fetch));
      const table = tables[mast] ?? toMast.map((_, row) => (row ? [0, 0] : masts[mast].inCalm));
      tables[mast] = table.map((sum, row) => sum.map((part, axis) => part + toMast[row] * wind[axis]));
    });
    return tables;
  }

  // Each mode's weights, plain and turned by 90°. The modes are known only at the last places.
  patternWeights(channels) {
    return this.modes.flatMap((mode) => {
      const size = mode.length / 2, count = size / channels.length;
      let along = 0, across = 0, index = 0;
      for (const { u, v } of channels) {
        for (let place = u.length - count; place < u.length; place++, index++) {
          along += mode[index] * u[place] + mode[size + index] * v[place];
          across += mode[index] * v[place] - mode[size + index] * u[place];
        }
      }
      return [along / size, across / size];
    });
  }

  // u, v and w at some points, whose places begin at `offset`.
  // `weights` are those of the patterns, then of the eddies.
  summed({ fields, lower, upper, between, hats }, offset, channels, changes, weights) {
    const count = lower.length, { directions, fading } = this.numbers;
    const [reference, above, ...departures] = channels;
    const wind = new Float32Array(3 * count);
    const add = ({ step, counts }, point, weight) => {
      for (let k = point; k < wind.length; k += count) wind[k] += weight * step * counts[k];
    };
    const addTurned = (field, point, along, across) => {
      add(field, point, along);
      wind[point] -= across * field.step * field.counts[count + point];
      wind[count + point] += across * field.step * field.counts[point];
    };
    // The wind `steering` picks the directional fields, which scale and turn with (u, v).
    const addWind = (steering, place, point, u, v) => {
      add(fields[0], point, u);
      add(fields[1], point, v);
      if (!directions) return;
      const [first, share] = betweenDirections(steering.u[place], steering.v[place], directions);
      const speed = Math.hypot(steering.u[place], steering.v[place]);
      const cos = speed ? steering.u[place] / speed : 1, sin = speed ? steering.v[place] / speed : 0;
      const along = u * cos + v * sin, across = v * cos - u * sin;
      addTurned(fields[2 + first], point, along * (1 - share), across * (1 - share));
      addTurned(fields[2 + ((first + 1) % directions)], point, along * share, across * share);
    };
    // The share of the local wind that is left at a multiple of the sensors' height.
    const keptAt = (ratio) => (ratio > 1 ? (1 + (ratio - 1) ** 2) ** (-fading / 2) : 1);
    for (let point = 0, place = offset; point < count; point++, place++) {
      const top = Math.max(above.highest[place], 0.1);
      const below = keptAt(lower[point] / top);
      const faded = 1 - below - between[point] * (keptAt(upper[point] / top) - below);
      let u = (1 - faded) * reference.u[place], v = (1 - faded) * reference.v[place];
      departures.forEach((departure, knot) => {
        u += hats[knot][point] * departure.u[place];
        v += hats[knot][point] * departure.v[place];
      });
      wind[point] = changes[0][place];
      wind[count + point] = changes[1][place];
      addWind(reference, place, point, u, v);
      if (faded) addWind(above, place, point, faded * above.u[place], faded * above.v[place]);
    }
    const rest = fields.slice(this.firstPattern);
    return weightedSum(rest.map(({ counts }) => counts), weights.map((weight, k) => weight * rest[k].step), wind);
  }

  atSensors(near) {
    return this.numbers.sensors.map(({ corners }, sensor) =>
      [0, near.length / 3].map((axis) =>
        corners.reduce((sum, weight, k) => sum + weight * near[axis + 4 * sensor + k], 0)));
  }

  correctionStrengths(given, measured, uncorrected) {
    const { sensors, pullLimit: strengthLimit } = this.numbers;
    const eddies = sensors.flatMap(({ inside }, sensor) => (inside ? [0, 1].map((axis) => ({ sensor, axis })) : []));
    eddies.forEach((eddy, index) => {
      const { step, counts } = this.nearSensors.fields[this.firstEddy + index];
      eddy.effects = this.atSensors(counts).map((effect) => scaled(effect, step));
    });
    const active = eddies.filter(({ sensor }) => given[sensor]);
    const strongest = Math.max(
      ...given.filter(Boolean).map(speedOf),
      ...active.map(({ sensor, axis }) => Math.abs(uncorrected[sensor][axis])),
    );
    const strengths = boundedStrengths(
      active.map(({ sensor, axis }) => active.map(({ effects }) => effects[sensor][axis])),
      active.map(({ sensor, axis }) => measured[sensor][axis] - uncorrected[sensor][axis]),
      strengthLimit * strongest,
    );
    return eddies.map((eddy) => strengths[active.indexOf(eddy)] ?? 0);
  }
}
