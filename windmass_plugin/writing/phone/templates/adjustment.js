// The adjustment of a deep wind over flat ground, by sine transforms, as in writing/phone/sample.py.

class FlatAdjustment {
  // The sample's columns are the last of `places`.
  constructor(numbers, places, response) {
    const { nx, ny, cell } = numbers.sample;
    const first = places.x.length - nx * ny;
    const index = (values, count) => values.map((own) => Math.min(Math.max((own - values[first]) / cell, 0), count - 1.0001));
    Object.assign(this, { numbers, response, nx, ny, first, i: index(places.x, nx), j: index(places.y, ny) });
  }

  // The change of u and of v at all places, for the channels of the interpolated wind.
  changes([reference, aloft, ...departures]) {
    const { nx, ny, first, response } = this, { restores: fades, fading, fadedDepths: [depth, ownDepth] } = this.numbers;
    const amplitudes = (wind) => {
      const [u, v] = ["u", "v"].map((axis) => response.map((_, k) => wind(axis, first + k)));
      const alongY = this.slopes(v, nx, ny);
      return this.sines(this.slopes(u, 1, nx).map((part, k) => part + alongY[k]));
    };
    const top = departures[departures.length - 1];
    const deep = amplitudes((axis, k) => (fades ? 0 : aloft[axis][k]) + (top ? top[axis][k] : 0));
    const shallow = fades && amplitudes((axis, k) =>
      depth * aloft[axis][k] + ownDepth * aloft.highest[k] ** fading * (reference[axis][k] - aloft[axis][k]));
    const stiffness = (wave, count) => 2 - 2 * Math.cos((Math.PI * wave) / (count - 1));
    const multiplier = this.sines(deep.map((amplitude, k) =>
      k && (amplitude + (fades ? shallow[k] * response[k] : 0)) / (stiffness(k % nx, nx) + stiffness(Math.floor(k / nx), ny))));
    return [this.slopes(multiplier, 1, nx), this.slopes(multiplier, nx, ny)].map((own) => this.atPlaces(own));
  }

  slopes(values, stride, count) {
    return values.map((_, k) => {
      const index = Math.floor(k / stride) % count, back = +(index > 0), ahead = +(index < count - 1);
      return (values[k + ahead * stride] - values[k - back * stride]) / (back + ahead);
    });
  }

  // The 2-D sine transform, which is its own inverse. The outermost columns count as zero.
  sines(values) {
    for (const [stride, count] of [[1, this.nx], [this.nx, this.ny]]) {
      const period = 2 * (count - 1), given = values;
      const table = Float64Array.from({ length: period }, (_, k) => Math.sin((2 * Math.PI * k) / period));
      values = given.map((_, k) => {
        const wave = Math.floor(k / stride) % count;
        let sum = 0;
        for (let n = 1; n < count - 1; n++) sum += given[k + (n - wave) * stride] * table[(n * wave) % period];
        return (2 * sum) / Math.sqrt(period);
      });
    }
    return values;
  }

  atPlaces(values) {
    const { nx, i, j } = this;
    return i.map((x, place) => {
      const k = Math.floor(j[place]) * nx + Math.floor(x), a = x - Math.floor(x), b = j[place] - Math.floor(j[place]);
      return (1 - b) * ((1 - a) * values[k] + a * values[k + 1]) + b * ((1 - a) * values[k + nx] + a * values[k + nx + 1]);
    });
  }
}
