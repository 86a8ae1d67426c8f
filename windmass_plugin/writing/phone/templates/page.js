// Ties the readings, the model and the map to the page.

const STALE_S = 7200, FINGER = 22;

class Page {
  static async open() {
    const data = JSON.parse(element("data").textContent);
    const page = Object.assign(new Page(), {
      data,
      model: await Model.of(data.model),
      map: await WindMap.of(element("map"), data),
      readings: new Readings(`windmass-${element("data").dataset.id}`, data.stations, data.model.sensors, data.made),
    });
    page.sheets = new Sheets(page.readings, () => page.update());
    page.position = new Position(data.locator, (isFirstFix) => {
      if (isFirstFix && page.position.fix.place) page.map.reveal(page.position.fix.place);
      page.draw();
    });
    page.map.fit();
    page.offerUnits();
    page.listen();
    await page.chooseLevel();
    if (data.feed) page.followFeed();
    return page;
  }

  listen() {
    const { data, map } = this;
    element("level").append(...data.heights.map((height, value) => made("option", `${height} m`, { value })));
    element("warnings").append(...data.warnings.map((text) => made("li", text)));
    element("north-name").textContent = data.north;
    element("north").style.transform = `rotate(${-data.trueNorth}rad)`;
    element("ramp").style.background = `linear-gradient(90deg, ${SPEED_COLOURS.map((colour) => `rgb(${colour})`)})`;
    element("level").onchange = () => this.chooseLevel();
    element("view").onchange = () => this.draw();
    element("locate").onclick = () => this.position.toggle();
    const move = (...how) => {
      this.isMoved = true;
      map.move(...how);
      this.frame ||= requestAnimationFrame(() => this.draw());
    };
    for (const [id, factor] of [["closer", 1.6], ["further", 1 / 1.6]]) {
      element(id).onclick = () => move(map.toScreen(map.centre), map.toScreen(map.centre), factor);
    }
    followGestures(map.canvas, { move, tap: (at) => this.tap(at) });
    new ResizeObserver(() => {
      if (!this.isMoved) map.fit();
      this.draw();
    }).observe(map.canvas);
    setInterval(() => this.showAge(), 15000);
    document.addEventListener("visibilitychange", () => this.showAge());
  }

  offerUnits() {
    const label = () => document.querySelectorAll(".unit").forEach((span) => (span.textContent = speedUnit.name));
    speedUnit.recall();
    label();
    element("unit").append(...[...UNITS_PER_MS.keys()].map((name) => made("option", name, { selected: name === speedUnit.name })));
    element("unit").onchange = (event) => {
      speedUnit.choose(event.target.value);
      label();
      if (this.level) this.update();
    };
  }

  async chooseLevel() {
    const index = element("level").value, level = await this.model.level(index);
    if (index !== element("level").value) return;
    Object.assign(this, { level, height: this.data.heights[index] });
    this.update();
  }

  update() {
    this.map.show(this.model.field(this.level, this.readings.winds()));
    this.showAge();
    this.draw();
  }

  tap(at) {
    const distances = this.data.stations.map((station) =>
      speedOf(this.map.toScreen(station.at).map((part, axis) => part - at[axis])));
    const nearest = Math.min(...distances);
    if (nearest < FINGER) return this.sheets.edit(distances.indexOf(nearest));
    this.probe = this.map.fromScreen(at);
    this.draw();
  }

  draw() {
    const { map, probe } = this, view = element("view").value;
    this.frame = 0;
    if (!map.field) return;
    map.draw(view, this.readings, probe, this.position.fix);
    element("readout").textContent = probe
      ? this.windTextAt(probe) ?? "The map has no wind here."
      : "Tap the map for its wind, or a station to change it.";
    this.showPosition();
    element("legend").hidden = view !== "field";
    element("half-speed").textContent = map.legendTop / 2;
    element("top-speed").textContent = `≥ ${map.legendTop} ${speedUnit.name}`;
    const perPixel = this.data.model.cell / map.zoom, metres = roundAbove(45 * perPixel, [1, 2, 5]);
    element("scale").style.width = `${metres / perPixel}px`;
    element("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  windTextAt(place) {
    const wind = this.map.windAt(place);
    return wind && `${windText(wind)} at ${this.height} m${wind.isInRim ? ", less certain near the edge" : ""}`;
  }

  showPosition() {
    element("locate").setAttribute("aria-pressed", this.position.isOn);
    element("whereabouts").textContent = this.position.text(this.map, (place) => this.windTextAt(place));
  }

  showAge() {
    const { text, oldest } = this.readings.summary();
    element("status").textContent = text + (this.readings.isKept ? "" : " · this browser keeps no edits");
    element("status").classList.toggle("stale", now() - oldest > STALE_S);
    this.showPosition();
  }

  followFeed() {
    element("refresh").hidden = false;
    element("refresh").onclick = window.ononline = () => this.refresh();
    setInterval(() => this.refresh(), 1000 * this.data.feed.seconds);
    this.refresh();
  }

  async refresh() {
    const button = element("refresh"), notice = element("notice");
    if (button.disabled) return;
    button.disabled = true;
    try {
      const received = await fetchReadings(this.data.feed.address, this.data.stations);
      const missing = this.data.stations.length - received.size;
      this.readings.receive(received);
      notice.textContent = missing ? `The feed has nothing for ${missing} of the stations.` : "";
      this.update();
    } catch (error) {
      if (!(error instanceof FeedError)) throw error;
      notice.textContent = `${navigator.onLine ? `The feed ${error.message}` : "Offline"}. The last readings are kept.`;
    } finally {
      button.disabled = false;
    }
  }
}

const opened = Page.open();
opened.catch((error) => {
  element("status").textContent = `This browser cannot show the map; update it. (${error.message})`;
});
