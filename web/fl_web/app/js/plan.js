// Draws the floor plan to scale, as SVG in pixels, from the data of views/plan.py.

const MARGIN = { left: 26, right: 12, top: 12, bottom: 26 };
const HATCHES = `<defs>
  <pattern id="fault" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <path d="M0 0v8" stroke="#b2182b" stroke-opacity=".4" stroke-width="3"/></pattern>
  <pattern id="closed" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <path d="M0 0h7v7H0z" fill="#dde2e8"/><path d="M0 0v7M0 0h7" stroke="#a9b3be"/></pattern></defs>`;
const PIN = "M0 6C-3 2-5 0-5-2a5 5 0 0 1 10 0c0 2-2 4-5 8zM0-4a2 2 0 0 0 0 4a2 2 0 0 0 0-4";

class Plan {
  constructor(element) {
    this.element = element;
    element.innerHTML = `<svg role="group" aria-label="Floor plan" aria-describedby="plan-keys">${HATCHES}
      <g class="blocks"></g><g class="flows inert"></g><g class="routes inert"></g><g class="marks inert" aria-hidden="true"></g>
      <g class="ghost inert"></g></svg><div class="tip" hidden></div>`;
    this.svg = element.firstChild;
    this.tip = element.lastChild;
    this.hovered = null;
    this.focused = 0;
    this.draws = 0;
    new ResizeObserver(() => this.draw()).observe(element);
  }

  show(data) {
    this.data = data;
    const [left, bottom, right, top] = data.box;
    if (data.floor || !data.locked) this.element.style.setProperty("--aspect", (right - left) / (top - bottom));
    this.element.classList.toggle("crowded", data.departments.length > 25);
    this.draw();
  }

  draw() {
    const { data, element } = this;
    if (!data || !element.clientWidth) return;
    this.fit(element.clientWidth, element.clientHeight);
    this.boxes = data.departments.map((department) => this.pixels(department.box));
    this.boldest = Math.min(6, ((data.box[2] - data.box[0]) * this.scale) / (10 * (data.departments.length + 2)) + 1);
    this.svg.classList.toggle("locked", data.locked);
    this.svg.classList.toggle("selecting", Boolean(data.selected));
    this.fill("blocks", this.ground() + this.blocks());
    this.fill("flows", this.aisles() + data.flows.slice(0, data.drawn).map((flow) => this.link(flow)).join(""));
    this.fill("marks", this.marks());
    this.highlight();
    element.dataset.draws = ++this.draws;
  }

  fill(layer, markup) {
    const template = document.createElement("template");
    template.innerHTML = `<svg>${markup}</svg>`;
    patchChildren(this.svg.querySelector(`.${layer}`), template.content.firstChild);
  }

  fit(width, height) {
    const [left, bottom, right, top] = this.data.box;
    const room = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
    this.scale = Math.max(Math.min(room[0] / (right - left), room[1] / (top - bottom)), Number.MIN_VALUE);
    this.x0 = MARGIN.left + (room[0] - (right + left) * this.scale) / 2;
    this.y0 = MARGIN.top + (room[1] + (top + bottom) * this.scale) / 2;
  }

  point([x, y]) {
    return [this.x0 + x * this.scale, this.y0 - y * this.scale];
  }

  onFloor([x, y]) {
    return [(x - this.x0) / this.scale, (this.y0 - y) / this.scale];
  }

  pixels([left, bottom, width, height]) {
    const [x, y] = this.point([left, bottom + height]);
    const [w, h] = [width * this.scale, height * this.scale];
    return { x, y, w, h, cx: x + w / 2, cy: y + h / 2 };
  }

  // The floor with its dimensions, and what is blocked.
  ground() {
    const { floor, box, blocked } = this.data;
    const extent = floor ? [0, 0, ...floor] : [box[0], box[1], box[2] - box[0], box[3] - box[1]];
    const b = this.pixels(extent);
    const [width, height] = extent.slice(2).map((length) => Number(length.toPrecision(4)));
    const [below, beside] = [b.y + b.h + 16, b.x - 16];
    return `<g aria-hidden="true">${rectangle(b, floor ? "floor" : "floor open")}
      <path class="rule" d="M${b.x} ${below - 4}v8m0-4h${b.w}m0-4v8M${beside - 4} ${b.y}h8m-4 0v${b.h}m-4 0h8"/>
      <text class="length" x="${b.cx}" y="${below}">${width}</text>
      <text class="length" transform="translate(${beside} ${b.cy}) rotate(-90)">${height}</text>
      ${blocked.map(([, ...area]) => rectangle(this.pixels(area), "blocked")).join("")}</g>`;
  }

  // Larger ones first, so that a nested department lies on top of its parent.
  blocks() {
    const { departments, selected } = this.data;
    const area = (k) => departments[k].box[2] * departments[k].box[3];
    const order = [...departments.keys()];
    if (this.data.fixed) order.sort((a, b) => Math.round(1e6 * (area(b) / area(a) - 1)));
    if (this.focused >= departments.length) this.focused = 0;
    const block = (k) => {
      const { name, size, pinned, faults, fill } = departments[k];
      const label = [name, size, ...(pinned ? ["pinned"] : []), ...faults].join(", ");
      return `<g class="block" role="button" data-number="${k}" data-name="${escaped(name)}"
        tabindex="${k === this.focused ? 0 : -1}" aria-pressed="${name === selected}" aria-label="${escaped(label)}"
        fill="${fill}">${rectangle(this.boxes[k])}${faults.length ? rectangle(this.boxes[k], "fault") : ""}</g>`;
    };
    return order.map(block).join("");
  }

  aisles() {
    const path = ([start, end, load]) =>
      `<path class="aisle" d="M${this.point(start)}L${this.point(end)}" stroke-width="${2 + 10 * load}"/>`;
    return this.data.aisles.map(path).join("");
  }

  // In the overview a flow is a straight arrow, unless it follows the aisles.
  link(flow) {
    if (!flow.aisle) return this.arrow(flow, [flow.route[0], flow.route.at(-1)]);
    return flow.style === "contour" ? "" : this.arrow({ ...flow, weight: 0 }, flow.route);
  }

  arrow(flow, route) {
    const { colour, dash } = this.data.styles[flow.style] ?? { colour: "#333", dash: [] };
    const points = route.map((point) => this.point(point));
    const legs = points.slice(1).map((end, k) => [points[k], end[0] - points[k][0], end[1] - points[k][1]]);
    if (!legs.length) return "";
    const [[x, y], dx, dy] = legs.reduce((a, b) => (Math.hypot(a[1], a[2]) >= Math.hypot(b[1], b[2]) ? a : b));
    const width = 1.3 + flow.weight * this.boldest;
    const size = 2.5 + width * 0.8;
    const head = `<path fill="${colour}" d="M${size * 1.2} 0L${-size} ${size}V${-size}z"
      transform="translate(${x + dx * 0.56} ${y + dy * 0.56}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI})"/>`;
    return `<path d="M${points.join("L")}" fill="none" stroke="${colour}" stroke-width="${width}"
      stroke-dasharray="${dash.join(" ")}"/>${Math.hypot(dx, dy) > 30 ? head : ""}`;
  }

  marks() {
    const { departments, docks, areas, blocked, apart } = this.data;
    const boxOf = (name) => this.boxes[departments.findIndex((department) => department.name === name)];
    const pair = ([a, b]) => `<path class="apart" d="M${a.cx} ${a.cy}L${b.cx} ${b.cy}"/>`;
    const area = ([name, ...extent]) => {
      const b = this.pixels(extent);
      return `${rectangle(b, "area")}<text class="area-name" x="${b.x + 4}" y="${b.y + 9}">${escaped(name)}</text>`;
    };
    return [
      ...apart.map((names) => pair(names.map(boxOf))),
      ...blocked.map(([name, ...extent]) => label(name, this.pixels(extent), "#dde2e8")),
      ...departments.map((department, k) => this.badges(department, this.boxes[k])),
      ...docks.map((dock) => this.dock(dock)),
      ...areas.map(area),
    ].join("");
  }

  badges({ name, fill, io, roles, pinned, faults }, b) {
    const radius = Math.max(2.5, Math.min(5, Math.min(b.w, b.h) / 9));
    const point = (at, k) => {
      const [x, y] = this.point(at);
      const up = { in: -1, out: 1 }[roles[k]];
      if (up) return `<path class="io" d="M${x} ${y - 7 * up}l6 ${11 * up}h-12z"/>`;
      return `<circle class="io" cx="${x}" cy="${y}" r="${radius}"/>`;
    };
    const holds = this.data.fixed && this.boxes.some((other) => other !== b && contains(b, other));
    const room = holds ? { ...b, h: 22, cy: b.y + 11 } : b;
    return `<g>${label(faults.length ? `⚠ ${name}` : name, room, fill)}${io.map(point).join("")}
      ${pinned ? `<path class="pin" transform="translate(${b.x + b.w - 10} ${b.y + 11})" d="${PIN}"/>` : ""}</g>`;
  }

  dock([name, ...at]) {
    const [x, y] = this.point(at);
    const [left, bottom, right, top] = this.data.box;
    const side = Math.round((at[0] - left) / (right - left) * 1.2 - 0.6);
    const inward = side ? 0 : at[1] > (top + bottom) / 2 ? 17 : -17;
    return `<path class="dock" d="M${x} ${y - 8}l8 8l-8 8l-8-8z"/><text class="dock-name" x="${x - 12 * side}"
      y="${y + inward}" style="text-anchor:${["start", "middle", "end"][side + 1]}">${escaped(name)}</text>`;
  }

  // The true routes of the department under the pointer, or else of the selected one.
  highlight() {
    const { departments, flows, selected } = this.data;
    const chosen = departments.findIndex((department) => department.name === selected);
    const number = departments[this.hovered] ? this.hovered : chosen;
    const name = departments[number]?.name;
    const routes = flows.filter((flow) => flow.from === name || flow.to === name).slice(0, 15);
    const outline = (k, kind) => (k >= 0 ? rectangle(this.boxes[k], kind) : "");
    this.svg.classList.toggle("focusing", number >= 0);
    this.fill("routes", outline(number, "hovered") + outline(chosen, "chosen") +
      routes.map((flow) => `<g class="route">${this.arrow(flow, flow.route)}</g>`).join(""));
    this.describe(departments[this.hovered], routes);
  }

  describe(department, flows) {
    this.tip.hidden = !department;
    if (!department) return;
    const row = (flow) => `<div><span>${escaped(flow.from === department.name ? `→ ${flow.to}` : `← ${flow.from}`)}</span>
      <b>${flow.cost}</b></div>`;
    this.tip.innerHTML = `<div><strong>${escaped(department.name)}</strong><span>${department.size}</span></div>
      ${department.faults.map((fault) => `<p>⚠ ${escaped(fault)}</p>`).join("")}${flows.slice(0, 4).map(row).join("")}`;
    const b = this.boxes[this.hovered];
    const { clientWidth, clientHeight } = this.element;
    this.tip.style.inset = b.cy < clientHeight / 2 ? "auto auto 0" : "0 auto auto";
    this.tip.style[b.cx < clientWidth / 2 ? "right" : "left"] = 0;
  }
}

function rectangle({ x, y, w, h }, kind = "") {
  return `<rect class="${kind}" x="${x}" y="${y}" width="${w}" height="${h}"/>`;
}

function contains(a, b) {
  return b.x >= a.x - 1 && b.y >= a.y - 1 && b.x + b.w <= a.x + a.w + 1 && b.y + b.h <= a.y + a.h + 1 && b.w * b.h < a.w * a.h;
}

const ruler = document.createElement("canvas").getContext("2d");

// The width of a name in a font of size 1.
function measure(text) {
  ruler.font = "600 20px system-ui, sans-serif";
  return ruler.measureText(text).width / 20;
}

// A name as large as fits: on one line, on two, or turned upright; and cut short if nothing does.
function label(name, { w, h, cx, cy }, ground) {
  const spaces = [...name.matchAll(/(?<!^⚠) /g)].map((match) => match.index);
  const middle = spaces.sort((a, b) => Math.abs(a - name.length / 2) - Math.abs(b - name.length / 2))[0];
  const wrappings = middle ? [[name], [name.slice(0, middle), name.slice(middle + 1)]] : [[name]];
  const ways = [false, true].flatMap((upright) => wrappings.map((lines) => {
    const [along, across] = upright ? [h, w] : [w, h];
    const longest = Math.max(...lines.map(measure));
    const size = Math.min(innerWidth < 600 ? 11.5 : 14, (along - 6) / longest, across / (1.25 * lines.length));
    const merit = size * (upright ? 0.7 : 1) * (lines.length > 1 ? 0.88 : 1);
    return { upright, lines, along, across, longest, size, merit };
  }));
  const { upright, lines, along, across, longest, ...best } = ways.reduce((a, b) => (b.merit > a.merit ? b : a));
  const size = Math.max(best.size, 8);
  const line = (text, k) => {
    const most = Math.max(3, Math.floor((text.length * along) / (measure(text) * size)));
    const shown = text.length > most ? `${text.slice(0, most - 1)}…` : text;
    return `<tspan x="0" y="${(k - (lines.length - 1) / 2) * size * 1.15}">${escaped(shown)}</tspan>`;
  };
  const plate = [[longest * size + 8, along], [lines.length * size * 1.15 + 4, across]];
  const [width, height] = plate.map(([wanted, room]) => Math.max(0, Math.min(wanted, room - 3)));
  return `<g transform="translate(${cx} ${cy}) rotate(${upright ? -90 : 0})">
    <rect x="${-width / 2}" y="${-height / 2}" width="${width}" height="${height}" rx="6" fill="${ground}"/>
    <text class="name" font-size="${size}">${lines.map(line).join("")}</text></g>`;
}
