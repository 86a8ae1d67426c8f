// Reads the arrays that writing/phone/encoding.py writes.

async function inflated(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Rows of whole numbers, each with the `step` by which to multiply them.
async function countedRows({ steps, text }) {
  const bytes = await inflated(text);
  const counts = new Int16Array(bytes.length / 2);
  for (let k = 0, value = 0; k < counts.length; k++) {
    const folded = bytes[k] | (bytes[k + counts.length] << 8);
    counts[k] = value += (folded >> 1) ^ -(folded & 1);
  }
  const length = counts.length / steps.length;
  return steps.map((step, row) => ({ step, counts: counts.subarray(row * length, (row + 1) * length) }));
}

async function numberRows(encoded) {
  const rows = await countedRows(encoded);
  return rows.map(({ step, counts }) => new Float32Array(counts).map((count) => count * step));
}

async function exactNumbers(text) {
  const ranked = await inflated(text);
  const count = ranked.length / 4;
  return new Float32Array(ranked.map((_, k) => ranked[(k % 4) * count + (k >> 2)]).buffer);
}
