// Draws the floor plan to scale, as SVG in pixels, from the data of views/plan.py.

const HATCHES = `<defs>
  <pattern id="fault" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <path d="M0 0v8" stroke="#b2182b" stroke-opacity=".4" stroke-width="3"/></pattern>
  <pattern id="closed" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <path d="M0 0h7v7H0z" fill="#dde2e8"/><path d="M0 0v7M0 0h7" stroke="#a9b3be"/></pattern></defs>`;
const PIN = "M0 6C-3 2-5 0-5-2a5 5 0 0 1 10 0c0 2-2 4-5 8zM0-4a2 2 0 0 0 0 4a2 2 0 0 0 0-4";

// An item is what can be selected: a department, or a fixture (a blocked area, a dock, a point to cover).
class Plan {
  constructor(element) {
    this.element = element;
    element.innerHTML = `<div class="plan-sheet"><svg role="group" aria-label="Floor plan" aria-describedby="plan-keys">
      ${HATCHES}<g class="plan-ground" aria-hidden="true"></g><g class="blocks"></g><g class="fixtures"></g>
      <g class="loads inert"></g><g class="flows inert"></g><g class="routes inert"></g>
      <g class="marks inert" aria-hidden="true"></g><g class="handles"></g><g class="ghost inert"></g></svg>
      <div class="tip" hidden></div><div class="live-cost" role="status" hidden></div></div>${planToolbar()}`;
    [this.svg, this.tip, this.live] = [".plan-sheet > svg", ".tip", ".live-cost"].map((s) => element.querySelector(s));
    this.view = new PlanView();
    this.tool = "select";
    this.freely = false;
    this.hovered = null;
    this.focused = 0;
    this.draws = 0;
    new ResizeObserver(() => this.draw()).observe(this.svg.parentNode);
  }

  show(data) {
    if (data.title !== this.data?.title) {
      this.view.reset();
      [this.tool, this.freely] = ["select", false];
    }
    this.data = data;
    this.items = [...data.departments, ...data.fixtures];
    this.chosen = this.items.findIndex((item) => item.selected);
    const hovered = this.hovered;
    this.hovered = this.hoveredFlows = null;
    if (this.focused >= this.items.length) this.focused = 0;
    const [left, bottom, right, top] = data.box;
    if (data.floor || !data.locked) this.element.style.setProperty("--aspect", (right - left) / (top - bottom));
    this.element.classList.toggle("crowded", data.departments.length > 25);
    this.draw();
    this.element.dataset.draws = ++this.draws;
    this.hover?.(hovered);
    this.onShow?.();
  }

  // How a dragged department finds its place: "cuts", "free", "rows" or "sites".
  get arrangement() {
    return this.freely && this.data.arrangement !== "sites" ? "free" : this.data.arrangement;
  }

  draw() {
    const { data, svg, view } = this;
    const { clientWidth, clientHeight } = svg.parentNode;
    if (!data || !clientWidth) return;
    view.frame(data.box, clientWidth, clientHeight);
    this.boxes = this.items.map((item) => view.pixels(item.box));
    // Where departments are small on the screen, lines are thinner, and so are those of the key.
    const side = Math.sqrt(this.boxes.slice(0, data.departments.length).reduce((sum, b) => sum + b.w * b.h, 0) / data.departments.length);
    this.bold = Math.min(1, Math.max(0.5, side / 75));
    this.element.closest(".stage").style.setProperty("--bold", this.bold);
    svg.dataset.tool = this.tool;
    svg.classList.toggle("locked", data.locked);
    svg.classList.toggle("zoomed", view.zoom > 1);
    svg.classList.toggle("selecting", this.chosen >= 0);
    this.fill("plan-ground", this.ground());
    this.fill("blocks", this.blocks());
    const stubs = data.stubs.map((ends) => `<path class="stub" d="M${ends.map((end) => view.point(end)).join("L")}"/>`);
    this.fill("loads", stubs.join("") + data.loads.map((load) => this.load(load)).join(""));
    this.fill("flows", this.arrows(data.arrows, "flow"));
    this.fill("fixtures", data.fixtures.map((_, k) => this.fixture(data.departments.length + k)).join(""));
    this.fill("marks", this.marks());
    this.fill("handles", this.handles());
    this.highlight();
    updateToolbar(this);
  }

  fill(layer, markup) {
    const template = document.createElement("template");
    template.innerHTML = `<svg>${markup}</svg>`;
    patchChildren(this.svg.querySelector(`.${layer}`), template.content.firstChild);
  }

  // The floor with its dimensions, the strips of its aisles, and its sites.
  ground() {
    const { floor, strips, sites, unit, measured } = this.data;
    const extent = floor ? [0, 0, ...floor] : this.data.extent;
    const b = this.view.pixels(extent);
    const [width, height] = extent.slice(2).map((length) => escaped(lengthText(length, unit)));
    const [below, beside] = [b.y + b.h + 14, b.x - 14];
    const rules = `<path class="rule" d="M${b.x} ${below - 4}v8m0-4h${b.w}m0-4v8M${beside - 4} ${b.y}h8m-4 0v${b.h}m-4 0h8"/>
      <text class="length" x="${b.cx}" y="${below}">${width}</text>
      <text class="length" transform="translate(${beside} ${b.cy}) rotate(-90)">${height}</text>`;
    const site = ({ name, box: place, empty }) =>
      `<g class="site${empty ? " empty" : ""}" data-name="${escaped(name)}">${rectangle(this.view.pixels(place))}</g>`;
    return rectangle(b, floor ? "floor" : "floor open") + (measured ? rules : "") +
      strips.map((strip) => rectangle(this.view.pixels(strip), "aisle-strip")).join("") + sites.map(site).join("");
  }

  button(k, kind, content) {
    const { name, about, selected, fill } = this.items[k];
    return `<g class="item ${kind}" role="button" data-number="${k}" data-name="${escaped(name)}"
      tabindex="${k === this.focused ? 0 : -1}" aria-pressed="${selected}" aria-label="${escaped(about)}"
      ${fill ? `fill="${fill}"` : ""}>${content}</g>`;
  }

  // A nested department lies on top of its parent.
  blocks() {
    const { departments } = this.data;
    const block = (k) =>
      this.button(k, "block", rectangle(this.boxes[k]) + (departments[k].faults.length ? rectangle(this.boxes[k], "fault") : ""));
    return [...departments.keys()].sort((a, b) => departments[a].depth - departments[b].depth).map(block).join("");
  }

  fixture(k) {
    const [{ kind, pillar }, b] = [this.items[k], this.boxes[k]];
    const grip = rectangle({ x: b.cx - 9, y: b.cy - 9, w: 18, h: 18 }, "grip");
    const shape = {
      blocked: rectangle(b, pillar ? "pillar" : Math.min(b.w, b.h) < 12 ? "blocked small" : "blocked"),
      dock: `<path class="dock" d="M${b.x} ${b.y - 8}l8 8l-8 8l-8-8z"/>`,
      covers: `<path class="pin" transform="translate(${b.x} ${b.y - 6})" d="${PIN}"/>`,
    }[kind];
    return this.button(k, "fixture", grip + shape);
  }

  load({ start, end, width, label }) {
    const [a, b] = [this.view.point(start), this.view.point(end)];
    return `<path class="aisle" d="M${a}L${b}" stroke-width="${width * this.bold}" data-load="${label}"/>`;
  }

  // The heads come last, so that no line hides one.
  arrows(arrows, kind) {
    const size = this.bold ** 0.7;
    const lines = arrows.map(({ points }) => points.map((point) => this.view.point(point)));
    const line = ({ from, to, colour, width, dash }, k) => `<path class="${kind}" d="M${lines[k].join("L")}" stroke="${colour}"
      stroke-width="${width * this.bold}" stroke-dasharray="${dash.join(" ")}" data-from="${escaped(from)}" data-to="${escaped(to)}"/>`;
    const head = ({ head: corners, colour }, k) => {
      const [x, y] = lines[k].at(-1);
      return `<path class="arrowhead" fill="${colour}" d="M${corners.map(([right, up]) => [x + right * size, y - up * size]).join("L")}z"/>`;
    };
    return arrows.map(line).join("") + arrows.map(head).reverse().join("");
  }

  marks() {
    const { departments, areas, apart, sites, loads, strips } = this.data;
    const boxOf = (name) => this.boxes[departments.findIndex((department) => department.name === name)];
    const pair = ([a, b]) => `<path class="apart" d="M${a.cx} ${a.cy}L${b.cx} ${b.cy}"/>`;
    const area = ([name, ...extent]) => {
      const b = this.view.pixels(extent);
      return `${rectangle(b, "area")}<text class="area-name" x="${b.x + 4}" y="${b.y + 9}">${escaped(name)}</text>`;
    };
    const mark = (item, k) => {
      if (item.kind === "department") return this.badges(item, this.boxes[k]);
      if (item.kind === "dock") return this.dockName(item, this.boxes[k]);
      return item.kind === "blocked" && !item.pillar && item.caption ? nameLabel(item.caption, this.view.visible(this.boxes[k]), "#dde2e8", true) : "";
    };
    return [
      ...apart.map((names) => pair(names.map(boxOf))),
      ...sites.map(({ name, box, empty }) => siteLabel(name, this.view.pixels(box), empty)),
      ...(strips.length ? loads.map(({ start, end, label }) => loadLabel(label, this.view.point(start), this.view.point(end))) : []),
      ...this.items.map(mark),
      ...areas.map(area),
      this.view.zoom > 1 && this.data.measured ? this.view.scaleBar(this.data.unit) : "",
    ].join("");
  }

  badges({ name, fill, io, roles, pinned, faults, holds }, b) {
    const radius = Math.max(2.5, Math.min(5, Math.min(b.w, b.h) / 9));
    const point = (at, k) => {
      const [x, y] = this.view.point(at);
      const up = { in: -1, out: 1 }[roles[k]];
      if (up) return `<path class="io" d="M${x} ${y - 7 * up}l6 ${11 * up}h-12z"/>`;
      return `<circle class="io" cx="${x}" cy="${y}" r="${radius}"/>`;
    };
    const room = this.view.visible(holds ? { ...b, h: 22, cy: b.y + 11 } : b);
    return `<g>${nameLabel(faults.length ? `⚠ ${name}` : name, room, fill)}${io.map(point).join("")}
      ${pinned ? `<path class="pin" transform="translate(${b.x + b.w - 10} ${b.y + 11})" d="${PIN}"/>` : ""}</g>`;
  }

  dockName({ name, box: at }, { x, y }) {
    const [left, bottom, right, top] = this.data.box;
    const side = Math.round(((at[0] - left) / (right - left)) * 1.2 - 0.6);
    const inward = side ? 0 : at[1] > (top + bottom) / 2 ? 17 : -17;
    return `<text class="dock-name" x="${x - 12 * side}" y="${y + inward}"
      style="text-anchor:${["start", "middle", "end"][side + 1]}">${escaped(name)}</text>`;
  }

  // On the corners and sides of the selected item. A small one has them a little outside, to leave room for a grip.
  handles() {
    const b = this.boxes[this.chosen];
    if (!b?.w || this.data.locked || this.data.arrangement === "sites") return "";
    const handle = ([dx, dy]) => {
      const [x, y] = [b.cx + dx * Math.max(b.w / 2, 16), b.cy - dy * Math.max(b.h / 2, 16)];
      return `<g class="handle" data-side="${dx} ${dy}">${rectangle({ x: x - 9, y: y - 9, w: 18, h: 18 }, "grip")}
        <rect x="${x - 4.5}" y="${y - 4.5}" width="9" height="9" rx="${dx && dy ? 0 : 4.5}"/></g>`;
    };
    return [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, 0], [1, 0], [0, -1], [0, 1]].map(handle).join("");
  }

  // All flows of the item under the pointer, once Python has sent them, or else of the selected one.
  highlight() {
    const hovered = this.hoveredFlows?.number === this.hovered ? this.hoveredFlows.arrows : null;
    const arrows = hovered ?? this.data.selectedArrows;
    const outline = (k, kind) => (this.boxes[k]?.w ? rectangle(this.boxes[k], kind) : "");
    this.svg.classList.toggle("focusing", Boolean(arrows));
    this.fill("routes", outline(this.hovered, "hovered") + outline(this.chosen, "chosen") + this.arrows(arrows ?? [], "route"));
    this.describe(this.hovered !== this.chosen && this.items[this.hovered], hovered ?? []);
  }

  describe(item, arrows) {
    this.tip.hidden = !item;
    if (!item) return;
    const row = ({ from, to, cost }) =>
      `<div><span>${escaped(from === item.name ? `→ ${to}` : `← ${from}`)}</span><b>${cost}</b></div>`;
    this.tip.innerHTML = `<div><strong>${escaped(item.name)}</strong><span>${escaped(item.size)}</span></div>
      ${(item.faults ?? []).map((fault) => `<p>⚠ ${escaped(fault)}</p>`).join("")}${arrows.slice(0, 4).map(row).join("")}`;
    const b = this.boxes[this.hovered];
    this.tip.style.inset = b.cy < this.view.height / 2 ? "auto auto 0" : "0 auto auto";
    this.tip.style[b.cx < this.view.width / 2 ? "right" : "left"] = 0;
  }
}

function rectangle({ x, y, w, h }, kind = "") {
  return `<rect class="${kind}" x="${x}" y="${y}" width="${w}" height="${h}"/>`;
}

function lengthText(length, unit = "") {
  return `${Number(length.toPrecision(length < 1e4 ? 4 : 7)).toLocaleString("en", { maximumFractionDigits: 6 })} ${unit}`.trim();
}
