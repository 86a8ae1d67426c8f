// The map on its canvas. Places are in the wind's pixels, with y downward.

const SPEED_COLOURS = [[255, 255, 217], [199, 233, 180], [95, 193, 192], [70, 140, 205], [140, 90, 190], [215, 60, 110]];
const ARROW_SPACING = 38, INK = "#15202b", TYPED = "#c2410c", OFF = "#7b8794", READER = "#0b57d0";

const roundAbove = (value, choices) => {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [...choices, 10].find((choice) => choice * decade >= value);
};

function picture(width, height, colourAt) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const image = new ImageData(width, height);
  for (let k = 0; k < width * height; k++) colourAt(k, image.data, 4 * k);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

class WindMap {
  static async of(canvas, data) {
    const [mapped, light] = [await numberRows(data.mapped), await numberRows(data.terrain.light)];
    const [columns, rows, across] = [mapped[0].length, mapped.length, light[0].length];
    let count = 0;
    return Object.assign(new WindMap(), {
      canvas, data, columns, rows,
      // Each pixel's number among those that have terrain, or -1.
      points: Int32Array.from(mapped.flatMap((row) => [...row]), (has) => (has ? count++ : -1)),
      turns: (await numberRows(data.turns))[0],
      rim: (await numberRows(data.rim))[0],
      lines: await exactNumbers(data.lines),
      terrain: picture(across, light.length, (k, bytes, at) => {
        bytes.fill(70 + 230 * light[Math.floor(k / across)][k % across], at, at + 3);
        bytes[at + 3] = 255;
      }),
    });
  }

  get fittingZoom() {
    return Math.min(this.canvas.clientWidth / this.columns, this.canvas.clientHeight / this.rows);
  }

  fit() {
    Object.assign(this, { zoom: this.fittingZoom, centre: [this.columns / 2, this.rows / 2] });
  }

  toScreen([x, y]) {
    const { canvas, centre, zoom } = this;
    return [canvas.clientWidth / 2 + (x - centre[0]) * zoom, canvas.clientHeight / 2 + (y - centre[1]) * zoom];
  }

  fromScreen([x, y]) {
    const [left, top] = this.toScreen([0, 0]);
    return [(x - left) / this.zoom, (y - top) / this.zoom];
  }

  // Zooms by `factor`, and pans so that what lay under `from` comes to lie under `to`.
  move(from, to, factor) {
    const held = this.fromScreen(from);
    this.zoom = Math.min(Math.max(this.zoom * factor, this.fittingZoom / 2), Math.max(120, this.fittingZoom));
    const under = this.fromScreen(to);
    this.centre = [this.columns, this.rows].map((size, axis) =>
      Math.min(Math.max(this.centre[axis] + held[axis] - under[axis], 0), size));
  }

  show(field) {
    const count = field.length / 3;
    const speeds = field.subarray(0, count).map((u, k) => Math.hypot(u, field[count + k], field[2 * count + k]));
    const windy = speeds.slice().sort()[Math.floor(0.99 * (count - 1))];
    // The legend ends on a round number in the reader's unit.
    const legendTop = roundAbove(speedUnit.fromMs(Math.max(windy, 1)), [1, 2, 3, 4, 6, 8]);
    Object.assign(this, { field, speeds, legendTop, topSpeed: speedUnit.toMs(legendTop) });
    this.colours = picture(this.columns, this.rows, (k, bytes, at) => {
      if (this.points[k] < 0) return;
      const place = Math.min(speeds[this.points[k]] / this.topSpeed, 0.999) * (SPEED_COLOURS.length - 1);
      const low = SPEED_COLOURS[Math.floor(place)], high = SPEED_COLOURS[Math.floor(place) + 1];
      for (let part = 0; part < 3; part++) bytes[at + part] = low[part] + (place % 1) * (high[part] - low[part]);
      bytes[at + 3] = 255;
    });
  }

  contains([x, y]) {
    return x >= 0 && y >= 0 && x < this.columns && y < this.rows;
  }

  // Pans to a place on the map, unless it is in view already.
  reveal(place) {
    const [x, y] = this.toScreen(place), { clientWidth, clientHeight } = this.canvas;
    if (this.contains(place) && (x < 0 || y < 0 || x > clientWidth || y > clientHeight)) this.centre = place;
  }

  // The wind of the cell that holds a place, or null.
  windAt([x, y]) {
    const point = this.contains([x, y]) ? this.points[Math.floor(y) * this.columns + Math.floor(x)] : -1;
    if (point < 0) return null;
    const along = [this.field[point], this.field[this.speeds.length + point]];
    const direction = directionOf(turned(along, -this.turns[point]));
    return { along, speed: this.speeds[point], direction, isInRim: this.rim[point] > 0 };
  }

  draw(view, readings, probe, fix) {
    const { canvas, zoom } = this, ratio = devicePixelRatio;
    Object.assign(canvas, { width: canvas.clientWidth * ratio, height: canvas.clientHeight * ratio });
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(ratio, ratio);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", font: "600 13px system-ui, sans-serif" });
    const [left, top, width, height] = this.data.terrain.box;
    pen.drawImage(this.terrain, ...this.toScreen([left, top]), width * zoom, height * zoom);
    if (view === "field") {
      pen.globalCompositeOperation = "multiply";
      pen.drawImage(this.colours, ...this.toScreen([0, 0]), this.columns * zoom, this.rows * zoom);
      pen.globalCompositeOperation = "source-over";
    }
    this.drawLines();
    if (view === "field") this.drawArrows();
    this.drawStations(view, readings);
    if (probe) this.ring(this.toScreen(probe), 9, "transparent");
    if (fix?.place) this.drawReader(fix);
  }

  // A dot, in a disc as wide as the position is uncertain.
  drawReader({ place, accuracy }) {
    const { pen } = this, at = this.toScreen(place);
    for (const [radius, fillStyle] of [[(accuracy / this.data.model.cell) * this.zoom, `${READER}40`], [11, "#fff"], [8, READER]]) {
      pen.beginPath();
      pen.arc(...at, radius, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle }).fill();
    }
  }

  stroke(colour, width) {
    for (const [strokeStyle, lineWidth] of [["#ffffffb0", width + 2], [colour, width]]) {
      Object.assign(this.pen, { strokeStyle, lineWidth }).stroke();
    }
  }

  drawLines() {
    const { lines, pen, zoom } = this, [left, top] = this.toScreen([0, 0]);
    pen.beginPath();
    for (let k = 2; k < lines.length; k += 2) {
      pen[isNaN(lines[k - 2]) ? "moveTo" : "lineTo"](left + lines[k] * zoom, top + lines[k + 1] * zoom);
    }
    this.stroke("#7a3b10", 1.2);
  }

  drawArrows() {
    const stride = Math.ceil(ARROW_SPACING / this.zoom), { clientWidth, clientHeight } = this.canvas;
    const [first, last] = [[-20, -20], [clientWidth + 20, clientHeight + 20]].map((corner) => this.fromScreen(corner));
    const [left, top] = first.map((edge) => Math.floor(edge / stride) * stride + (stride >> 1) + 0.5);
    this.pen.beginPath();
    for (let y = top; y < last[1]; y += stride) {
      for (let x = left; x < last[0]; x += stride) {
        const wind = this.windAt([x, y]);
        if (wind) this.arrow(this.toScreen([x, y]), wind.along, 10 + 22 * Math.min(wind.speed / this.topSpeed, 1), 0.5);
      }
    }
    this.stroke(INK, 1.2);
  }

  // Traces an arrow that points where the wind goes. `behind` is the share of it upwind of the place.
  arrow([x, y], [u, v], length, behind) {
    if (Math.hypot(u, v) < 0.05) return;
    const angle = Math.atan2(-v, u);
    const at = (along, across) => turned([along, across], angle).map((part, axis) => part + [x, y][axis]);
    const tip = length * (1 - behind), head = 3 + length / 8;
    this.pen.moveTo(...at(tip - length, 0));
    this.pen.lineTo(...at(tip, 0));
    this.pen.moveTo(...at(tip - head, -head / 2));
    this.pen.lineTo(...at(tip, 0));
    this.pen.lineTo(...at(tip - head, head / 2));
  }

  ring(at, radius, fillStyle) {
    this.pen.beginPath();
    this.pen.arc(...at, radius, 0, 2 * Math.PI);
    Object.assign(this.pen, { fillStyle }).fill();
    this.stroke(INK, 1.5);
  }

  drawStations(view, readings) {
    const { pen } = this, winds = readings.winds(), { mastOf } = readings, labels = [];
    const longest = Math.max(1, ...winds.filter(Boolean).map(speedOf));
    this.data.stations.forEach(({ name, at }, sensor) => {
      const [x, y] = this.toScreen(at), wind = winds[sensor];
      const isTyped = mastOf.some((mast, other) => mast === mastOf[sensor] && readings.typed[other]);
      const colour = wind ? (isTyped ? TYPED : INK) : OFF;
      if (view === "vectors" && wind) {
        pen.beginPath();
        this.arrow([x, y], wind, 18 + (50 * speedOf(wind)) / longest, 0);
        this.stroke(colour, 2.5);
      }
      this.ring([x, y], 6, wind ? colour : "#fff");
      if (mastOf.indexOf(mastOf[sensor]) !== sensor) return;
      const speed = view === "vectors" && wind ? `: ${speedUnit.text(speedOf(wind))}` : "";
      const text = `${name.length > 18 ? `${name.slice(0, 17)}…` : name}${speed}${wind ? (isTyped ? " (typed)" : "") : " (off)"}`;
      const width = pen.measureText(text).width;
      const left = x + 10 + width > this.canvas.clientWidth ? x - 10 - width : x + 10;
      // A label that would cover another waits for a closer zoom.
      if (labels.some(([a, b, top]) => a < left + width && left < b && Math.abs(top - y) < 14)) return;
      labels.push([left, left + width, y]);
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
      pen.strokeText(text, left, y - 7);
      pen.fillText(text, left, y - 7);
    });
  }
}
