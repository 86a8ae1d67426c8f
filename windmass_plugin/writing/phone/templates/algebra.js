// Winds, sums of arrays, and small matrices.

// Winds are [u, v]: the speeds towards x and y.
const speedOf = ([u, v]) => Math.hypot(u, v);
const scaled = ([u, v], factor) => [u * factor, v * factor];
const turned = ([u, v], angle) => [
  u * Math.cos(angle) - v * Math.sin(angle),
  u * Math.sin(angle) + v * Math.cos(angle),
];
const windFrom = (speed, direction) => turned([0, -speed], (-direction * Math.PI) / 180);
const directionOf = ([u, v]) => ((Math.atan2(-u, -v) * 180) / Math.PI + 360) % 360;

// Adds the weighted rows to `sum`, four at a time so that it is read and written less often.
function weightedSum(rows, weights, sum = new Float32Array(rows[0].length)) {
  for (let first = 0; first < weights.length; first += 4) {
    const [a, b, c, d] = [0, 1, 2, 3].map((k) => rows[first + k] ?? rows[0]);
    addFour(sum, a, b, c, d, Float64Array.from([0, 1, 2, 3], (k) => weights[first + k] ?? 0));
  }
  return sum;
}

function addFour(sum, a, b, c, d, weights) {
  const p = weights[0], q = weights[1], r = weights[2], s = weights[3];
  for (let k = 0; k < sum.length; k++) sum[k] += p * a[k] + q * b[k] + r * c[k] + s * d[k];
}

function inverted(matrix) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => Float64Array.from([...row, ...row.map((_, j) => +(i === j))]));
  for (let i = 0; i < size; i++) {
    let best = i;
    for (let k = i; k < size; k++) if (Math.abs(rows[k][i]) > Math.abs(rows[best][i])) best = k;
    const pivot = rows[best].map((entry) => entry / rows[best][i]);
    [rows[best], rows[i]] = [rows[i], pivot];
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[i];
      if (factor) for (let j = i; j < 2 * size; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row) => [...row.subarray(size)]);
}
