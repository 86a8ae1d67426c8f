// Matches the field to the stations, as flow/matching does. A sensor that is switched off has no wind.

// Near neighbours are drawn together until they differ by no more than the cells can show.
function reconciled(model, measured) {
  const winds = measured.map((wind, k) => wind && scaled(wind, 1 / model.sensors[k].shape));
  const strongest = Math.max(...winds.filter(Boolean).map(speedOf));
  const pairs = model.rivals.filter(([a, b]) => winds[a] && winds[b]);
  for (let sweep = 0; sweep < 200 && pairs.length; sweep++) {
    for (const [a, b] of pairs) {
      const [[ax, ay], [bx, by]] = [model.sensors[a].place, model.sensors[b].place];
      const allowed = (strongest * Math.hypot(ax - bx, ay - by)) / model.cell;
      const difference = winds[a].map((part, axis) => part - winds[b][axis]);
      const excess = Math.max(1 - allowed / speedOf(difference), 0) || 0;
      difference.forEach((part, axis) => {
        winds[a][axis] -= (excess * part) / 2;
        winds[b][axis] += (excess * part) / 2;
      });
    }
  }
  return winds.map((wind, k) => wind && scaled(wind, model.sensors[k].shape));
}

// In a table of `count` directions, the index before that of (u, v), and the fraction towards the next.
function betweenDirections(u, v, count) {
  const place = (Math.atan2(v, u) / (2 * Math.PI) + 1) * count;
  return [Math.floor(place) % count, place % 1];
}

// The value of a table of directions for a wind.
function inDirectionOf(wind, table) {
  const [first, share] = betweenDirections(...wind, table.length);
  return table[first] * (1 - share) + table[(first + 1) % table.length] * share;
}

// The wind that a sensor would measure over flat ground.
function flatGroundWind(model, { inverse: [a, b, c, d], gains }, wind) {
  const flat = [a * wind[0] + b * wind[1], c * wind[0] + d * wind[1]];
  const gain = inDirectionOf(flat, gains);
  const most = Math.max(speedOf(wind) / Math.max(model.leastExposure * speedOf(flat), 1e-12), 1);
  return scaled(flat, Math.min(gain, Math.sqrt(gain), most));
}

// Solves response × strengths = wanted. A sensor whose correction would exceed `limit` keeps a misfit.
function boundedStrengths(response, wanted, limit) {
  const slack = new Float64Array(wanted.length / 2);
  for (let pass = 0; ; pass++) {
    const inverse = inverted(response.map((row, i) =>
      row.map((entry, j) => (i === j ? entry + slack[i >> 1] + 1e-9 : entry))));
    const strengths = inverse.map((row) => row.reduce((sum, entry, j) => sum + entry * wanted[j], 0));
    const strains = slack.map((_, k) => Math.hypot(strengths[2 * k], strengths[2 * k + 1]) / Math.max(limit, 1e-9));
    if (pass === 60 || strains.every((strain, k) => strain < 1.01 && (!slack[k] || strain > 0.99))) return strengths;
    strains.forEach((strain, k) => {
      const softness = Math.abs(inverse[2 * k][2 * k]) + Math.abs(inverse[2 * k + 1][2 * k + 1]);
      slack[k] = Math.max(slack[k] + (strain - 1) / softness, 0);
    });
  }
}
