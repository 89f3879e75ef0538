// Which part of the floor the plan shows, and the bar of tools beneath it.

const PLAN_MARGIN = { left: 24, right: 12, top: 12, bottom: 24 };
const MOST_ZOOM = 40;
const ZOOM_STEP = 1.5;

// At `zoom` 1 all is in view. `centre` is the point of the floor in the middle.
class PlanView {
  constructor() {
    this.reset();
  }

  reset() {
    this.zoom = 1;
  }

  frame(box = this.box, width = this.width, height = this.height) {
    Object.assign(this, { box, width, height });
    const room = [width - PLAN_MARGIN.left - PLAN_MARGIN.right, height - PLAN_MARGIN.top - PLAN_MARGIN.bottom];
    const whole = Math.max(Math.min(room[0] / (box[2] - box[0]), room[1] / (box[3] - box[1])), Number.MIN_VALUE);
    this.scale = whole * this.zoom;
    this.centre = [0, 1].map((k) =>
      this.zoom > 1 ? Math.min(Math.max(this.centre[k], box[k]), box[k + 2]) : (box[k] + box[k + 2]) / 2);
    this.x0 = PLAN_MARGIN.left + room[0] / 2 - this.centre[0] * this.scale;
    this.y0 = PLAN_MARGIN.top + room[1] / 2 + this.centre[1] * this.scale;
  }

  // What lies under the pixel `at` stays there.
  zoomBy(factor, at = [this.width / 2, this.height / 2]) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    const still = this.onFloor(at);
    this.centre = this.centre.map((c, k) => still[k] + ((c - still[k]) * this.zoom) / zoom);
    this.zoom = zoom < 1.001 ? 1 : zoom;
    this.frame();
  }

  panBy([right, down]) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.frame();
  }

  reveal({ cx, cy }) {
    if (cx < 0 || cx > this.width || cy < 0 || cy > this.height) this.panBy([this.width / 2 - cx, this.height / 2 - cy]);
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

  // The part of a box that is in view, so that its name stays there.
  visible(b) {
    const [x, y] = [Math.max(b.x, 0), Math.max(b.y, 0)];
    const [w, h] = [Math.min(b.x + b.w, this.width) - x, Math.min(b.y + b.h, this.height) - y];
    return { x, y, w, h, cx: x + w / 2, cy: y + h / 2 };
  }

  // The largest round length that takes no more than so many pixels.
  roundLength(pixels) {
    const unit = 10 ** Math.floor(Math.log10(pixels / this.scale));
    return unit * [5, 2, 1].find((step) => step === 1 || step * unit * this.scale <= pixels);
  }

  scaleBar(unit) {
    const length = this.roundLength(120);
    const [w, y] = [length * this.scale, this.height - 14];
    return `<path class="scale-bar" d="M12 ${y - 5}v5h${w}v-5"/>
      <text class="dock-name" x="${12 + w / 2}" y="${y - 10}">${escaped(lengthText(length, unit))}</text>`;
  }
}

// Name: icon, word on the button, and its full name.
const PLAN_TOOLS = {
  blocked: ["M2 3h12v10H2zM2 9l6-6M6 13l8-8", "Blocked", "Draw a blocked area"],
  pillar: ["M5 5h6v6H5zM7 7h2v2H7z", "Pillar", "Place a pillar"],
  dock: ["M8 2l6 6l-6 6l-6-6z", "Dock", "Place a dock"],
  pin: ["M8 14C5 10 4 8 4 6a4 4 0 0 1 8 0c0 2-1 4-4 8z", "Pin", "Place a pin"],
  freely: ["M2 6h8v8H2zM6 6V2h8v8h-4", "Free", "Free moves: a dragged department stays where you drop it"],
  pan: ["M8 1v14M1 8h14M6 3l2-2l2 2M6 13l2 2l2-2M3 6L1 8l2 2M13 6l2 2l-2 2", "", "Pan"],
  out: ["M3 8h10", "", "Zoom out"],
  in: ["M3 8h10M8 3v10", "", "Zoom in"],
  fit: ["", "Fit", "Fit"],
  full: ["M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", "", "Full screen"],
};
const DRAWING_TOOLS = ["blocked", "pillar", "dock", "pin"];

function planToolbar() {
  const button = ([tool, [icon, word, name]]) =>
    `<button type="button" data-tool="${tool}" aria-label="${name}" title="${name}">
      ${icon && `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${icon}"/></svg>`}${word && `<span>${word}</span>`}</button>`;
  return `<div class="plan-tools" role="group" aria-label="Tools of the plan">${Object.entries(PLAN_TOOLS).map(button).join("")}</div>`;
}

function updateToolbar(plan) {
  const { data, view, tool } = plan;
  const pressed = { freely: plan.freely, full: plan.element.closest(".stage").classList.contains("full") };
  for (const button of plan.element.querySelectorAll("button[data-tool]")) {
    const name = button.dataset.tool;
    const drawing = DRAWING_TOOLS.includes(name);
    if (drawing || name === "pan" || name in pressed) button.setAttribute("aria-pressed", pressed[name] ?? name === tool);
    button.disabled = drawing ? data.locked : name === "pan" && view.zoom === 1;
    button.hidden = name === "freely" ? ["free", "sites"].includes(data.arrangement) : drawing && name !== "pin" && data.arrangement === "sites";
  }
}

function useViewTool(plan, tool) {
  if (tool === "fit") plan.view.reset();
  else if (tool === "full") toggleFullScreen(plan);
  else plan.view.zoomBy(tool === "in" ? ZOOM_STEP : 1 / ZOOM_STEP);
  if (plan.tool === "pan" && plan.view.zoom === 1) plan.tool = "select";
  plan.draw();
}

// The stage fills the window, which also works where the browser has no full screen, as on an iPhone.
// It is the whole document that fills the screen, so that notices stay in sight.
function toggleFullScreen(plan) {
  const full = plan.element.closest(".stage").classList.toggle("full");
  if (full) document.documentElement.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
}
