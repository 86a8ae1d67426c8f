// The two sheets over the map: one station's form, and the list of all.

const element = (id) => document.getElementById(id);
const COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");
const compassPoint = (degrees) => COMPASS[Math.round(degrees / 22.5) % 16];

function windText({ speed, direction }) {
  if (speed < 0.05) return "calm";
  return `${speedUnit.text(speed)} from ${Math.round(direction) % 360}° (${compassPoint(direction)})`;
}

function made(name, text, properties = {}) {
  return Object.assign(document.createElement(name), { textContent: text }, properties);
}

class Sheets {
  constructor(readings, changed) {
    this.readings = readings;
    const act = (change) => (event) => {
      event.preventDefault();
      try {
        change();
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        element("problem").textContent = error.message;
        return;
      }
      event.target.closest("dialog").close();
      changed();
    };
    element("form").onsubmit = act(() => readings.type(this.sensor, speedUnit.toMs(this.value("speed")), this.value("direction")));
    element("untype").onclick = act(() => readings.untype(this.sensor));
    element("switch").onclick = act(() => readings[readings.isOn(this.sensor) ? "switchOff" : "switchOn"](this.sensor));
    element("reset").onclick = act(() => readings.reset());
    element("sensor").onchange = (event) => this.edit(Number(event.target.value));
    element("speed").oninput = element("direction").oninput = () => this.fillComponents();
    element("u").oninput = element("v").oninput = () => {
      const wind = [this.value("u"), this.value("v")];
      this.fill({ speed: speedOf(wind), direction: directionOf(wind) }, 3);
    };
    element("show-list").onclick = () => this.list();
    for (const button of document.querySelectorAll(".close")) button.onclick = () => button.closest("dialog").close();
  }

  value(id) {
    return numberIn(element(id).value) ?? NaN;
  }

  fill(values, digits) {
    for (const [id, value] of Object.entries(values)) element(id).value = isNaN(value) ? "" : Number(value.toFixed(digits));
  }

  fillComponents() {
    const [u, v] = windFrom(this.value("speed"), this.value("direction"));
    this.fill({ u, v }, 2);
  }

  edit(sensor) {
    const { readings } = this, { speed, direction } = readings.current(sensor);
    this.sensor = sensor;
    element("station").textContent = readings.stations[sensor].name;
    element("age").textContent = `${windText({ speed, direction })}, ${readings.age(sensor)}`;
    element("sensor").replaceChildren(...readings.stations.flatMap(({ name, height }, other) =>
      readings.mastOf[other] === readings.mastOf[sensor]
        ? [made("option", `${name === readings.stations[sensor].name ? "" : name} at ${Number(height.toFixed(1))} m`, { value: other, selected: other === sensor })]
        : []));
    element("switch").textContent = `Switch ${element("sensor").length > 1 ? "all " : ""}${readings.isOn(sensor) ? "off" : "on"}`;
    element("untype").hidden = !readings.typed[sensor];
    element("problem").textContent = "";
    this.fill({ speed: speedUnit.fromMs(speed), direction }, 2);
    this.fillComponents();
    element("list").close();
    if (!element("editor").open) element("editor").showModal();
  }

  list() {
    const { readings } = this;
    element("rows").replaceChildren(...readings.stations.map(({ name, height }, sensor) => {
      const row = made("button", "", { onclick: () => this.edit(sensor), className: readings.typed[sensor] ? "typed" : "" });
      row.append(
        made("strong", `${name}, ${Number(height.toFixed(1))} m`),
        made("span", `${windText(readings.current(sensor))}, ${readings.age(sensor)}`),
      );
      return row;
    }));
    element("list").showModal();
  }
}
