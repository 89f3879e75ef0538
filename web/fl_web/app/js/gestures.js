// Pointer and keyboard on the plan. Each gesture ends as an action for Python.

const DRAG_PIXELS = 5;
const SNAP_PIXELS = 8;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function listenToPlan(plan, act) {
  const { svg } = plan;
  let drag = null;
  const numberAt = (event) => {
    const block = event.target.closest(".block");
    return block ? Number(block.dataset.number) : null;
  };
  const pointer = (event) => {
    const frame = svg.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  };
  const hover = (number) => {
    if (plan.hovered === number) return;
    plan.hovered = number;
    plan.highlight();
  };
  const endDrag = () => {
    drag = null;
    plan.fill("ghost", "");
  };

  svg.addEventListener("pointerdown", (event) => {
    if (event.button === 0) drag = { number: numberAt(event), start: pointer(event), drop: null };
  });
  svg.addEventListener("pointermove", (event) => {
    if (!event.buttons) drag = null;
    if (!drag || drag.number === null || plan.data.locked) return hover(event.pointerType === "touch" ? null : numberAt(event));
    const at = pointer(event);
    const shift = [at[0] - drag.start[0], at[1] - drag.start[1]];
    if (!drag.drop && Math.hypot(...shift) < DRAG_PIXELS) return;
    svg.setPointerCapture(event.pointerId);
    hover(null);
    drag.drop = plan.data.fixed ? freeDrop(plan, drag.number, shift) : bayDrop(plan, drag.number, at, shift);
    plan.fill("ghost", drag.drop.ghost);
  });
  svg.addEventListener("pointerup", () => {
    if (drag?.drop?.action) act(drag.drop.action);
    else if (drag && !drag.drop) select(plan, drag.number, act);
    endDrag();
  });
  svg.addEventListener("pointercancel", endDrag);
  svg.addEventListener("pointerleave", () => hover(null));
  // Not on the SVG itself, which Chromium would then make a tab stop.
  plan.element.addEventListener("focusin", (event) => (plan.focused = numberAt(event) ?? 0));
  svg.addEventListener("keydown", (event) => {
    if (event.key === "Escape") endDrag();
    if (!event.ctrlKey && !event.metaKey && press(plan, event, act)) event.preventDefault();
  });
}

function select(plan, number, act) {
  const name = plan.data.departments[number]?.name ?? "";
  act(["show", "selected", name === plan.data.selected ? "" : name]);
}

// A fixed-size department goes where it is dropped, or against an edge that is near.
function freeDrop(plan, number, shift) {
  const { departments, floor, blocked, clearance } = plan.data;
  const { name, box } = departments[number];
  const others = [...departments.filter((_, k) => k !== number).map((d) => d.box), ...blocked.map((b) => b.slice(1))];
  const grain = 10 ** Math.ceil(Math.log10(1 / plan.scale));
  const corner = [0, 1].map((axis) => {
    const wanted = box[axis] + ((axis ? -1 : 1) * shift[axis]) / plan.scale;
    const size = box[axis + 2];
    const edges = others.flatMap((other) => {
      const [low, high] = [other[axis], other[axis] + other[axis + 2]];
      return [low, high - size, high + clearance, low - clearance - size];
    });
    if (floor) edges.push(0, floor[axis] - size);
    const nearest = edges.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a), Infinity);
    return Math.abs(nearest - wanted) * plan.scale < SNAP_PIXELS ? nearest : Math.round(wanted / grain) * grain;
  });
  const action = ["move", name, corner[0] + box[2] / 2, corner[1] + box[3] / 2];
  return { action, ghost: rectangle(plan.pixels([...corner, box[2], box[3]]), "lifted") };
}

// The middle of another department swaps the two, its edge inserts, and beyond the floor a new bay opens.
function bayDrop(plan, number, [x, y], shift) {
  const { departments } = plan.data;
  const own = plan.boxes[number];
  const lifted = rectangle({ ...own, x: own.x + shift[0], y: own.y + shift[1] }, "lifted");
  const drop = (action, caption, mark = "") => ({
    action,
    ghost: `${lifted}${mark}<text class="caption" x="${x}" y="${y - 16}">${escaped(caption)}</text>`,
  });
  const move = ["move", departments[number].name, ...plan.onFloor([x, y])];
  const target = plan.boxes.findIndex((b) => x >= b.x && x <= b.x + b.w && y >= b.y && y <= b.y + b.h);
  if (target === number) return drop(null, "");
  if (target < 0) return drop([...move, true], "New bay");
  const b = plan.boxes[target];
  const edges = [
    [(y - b.y) / b.h, { ...b, y: b.y - 3, h: 6 }],
    [(b.y + b.h - y) / b.h, { ...b, y: b.y + b.h - 3, h: 6 }],
    [(x - b.x) / b.w, { ...b, x: b.x - 3, w: 6 }],
    [(b.x + b.w - x) / b.w, { ...b, x: b.x + b.w - 3, w: 6 }],
  ];
  const [depth, edge] = edges.reduce((a, c) => (c[0] < a[0] ? c : a));
  if (depth < 0.17) return drop(move, "Move here", rectangle(edge, "slot"));
  const other = departments[target].name;
  return drop(["swap", departments[number].name, other], `Swap with ${other}`, rectangle(b, "chosen"));
}

// Returns whether the key meant something.
function press(plan, event, act) {
  const { departments, fixed, box } = plan.data;
  const { name, box: own } = departments[plan.focused];
  const direction = ARROWS[event.key];
  const key = event.key.toLowerCase();
  if (key === "enter" || key === " ") select(plan, plan.focused, act);
  else if (key === "escape") select(plan, null, act);
  else if (key === "p") act(["pin", name]);
  else if (fixed && (key === "t" || key === "m")) act(["turn", name, key === "m"]);
  else if (!direction) return false;
  else if (event.shiftKey && fixed) {
    const step = 10 ** Math.round(Math.log10((box[2] - box[0]) / 40));
    act(["move", name, own[0] + own[2] / 2 + step * direction[0], own[1] + own[3] / 2 - step * direction[1]]);
  } else {
    const next = neighbour(plan.boxes, plan.focused, direction);
    if (next === null) return true;
    const b = plan.boxes[next];
    if (event.shiftKey) act(["swap", name, departments[next].name]);
    else if (event.altKey && !fixed) act(["move", name, ...plan.onFloor([b.cx + direction[0], b.cy + direction[1]])]);
    else focusBlock(plan, next);
  }
  return true;
}

function focusBlock(plan, number) {
  plan.focused = plan.hovered = number;
  plan.draw();
  plan.svg.querySelector(`[data-number="${number}"]`).focus();
}

// The nearest box in a direction, where a step sideways counts double.
function neighbour(boxes, number, [dx, dy]) {
  const from = boxes[number];
  let [best, least] = [null, Infinity];
  boxes.forEach((b, k) => {
    const ahead = (b.cx - from.cx) * dx + (b.cy - from.cy) * dy;
    const aside = Math.abs((b.cx - from.cx) * dy + (b.cy - from.cy) * dx);
    if (ahead > 1 && ahead + 2 * aside < least) [best, least] = [k, ahead + 2 * aside];
  });
  return best;
}
