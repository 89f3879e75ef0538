// What a drag would do if it ended here. Each function returns the `action` for Python, a `ghost` and a `caption`.

const SNAP_PIXELS = 8;
const LEAST_PIXELS = 4;

// The lines that an edge is drawn to, along an axis: walls, and the edges of all but the item `number`.
// `side` is -1 for a left or bottom edge and 1 for the others: a department keeps its clearance there.
function snapLines(plan, number, axis, side) {
  const { floor, clearance, strips } = plan.data;
  const spaced = clearance && plan.items[number]?.kind === "department";
  const lines = plan.items.flatMap(({ box, kind }, k) => {
    if (k === number) return [];
    const [low, high] = [box[axis], box[axis] + box[axis + 2]];
    if (spaced && kind === "department") return side < 0 ? [low, high + clearance] : [high, low - clearance];
    return [low, high];
  });
  return [...(floor ? [0, floor[axis]] : []), ...lines, ...strips.flatMap((s) => [s[axis], s[axis] + s[axis + 2]])];
}

// The nearest of these places if one is near, and otherwise a round number.
function snapped(plan, wanted, places) {
  const nearest = places.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a), Infinity);
  if (Math.abs(nearest - wanted) * plan.view.scale < SNAP_PIXELS) return nearest;
  const grain = plan.view.roundLength(12);
  return Number((Math.round(wanted / grain) * grain).toPrecision(12));
}

function snappedPoint(plan, at, number = null) {
  return plan.view.onFloor(at).map((wanted, axis) => snapped(plan, wanted, snapLines(plan, number, axis, 0)));
}

// The action that gives an item this rectangle.
function placing(item, box) {
  return item.kind === "department" ? ["place", item.name, ...box] : ["place_fixture", item.key, ...box];
}

function liftedGhost(plan, box) {
  const b = plan.view.pixels(box);
  return rectangle(b.w ? b : { x: b.x - 7, y: b.y - 7, w: 14, h: 14 }, "lifted");
}

function departmentAt(plan, [x, y]) {
  const inside = plan.data.departments.map((_, k) => k).filter((k) => covers(plan.boxes[k], x, y));
  return inside.sort((a, b) => plan.items[b].depth - plan.items[a].depth)[0] ?? -1;
}

function covers(b, x, y) {
  return x >= b.x && x <= b.x + b.w && y >= b.y && y <= b.y + b.h;
}

function swapDrop(plan, number, target) {
  const other = plan.items[target].name;
  return { action: ["swap", plan.items[number].name, other], caption: `Swap with ${other}`, ghost: rectangle(plan.boxes[target], "chosen") };
}

function moveDrop(plan, number, at, shift) {
  const { kind, pinned } = plan.items[number];
  const sites = plan.arrangement === "sites";
  if (!sites && (kind !== "department" || pinned || plan.arrangement === "free")) return freeDrop(plan, number, at, shift);
  const own = plan.boxes[number];
  const offRows = (b) => Math.abs(at[1] - b.cy) > 1.5 * b.h;
  if (plan.arrangement === "rows" && plan.boxes.slice(0, plan.data.departments.length).every(offRows)) return freeDrop(plan, number, at, shift);
  const drop = (sites ? siteDrop : orderDrop)(plan, number, at);
  return { ...drop, ghost: rectangle({ ...own, x: own.x + shift[0], y: own.y + shift[1] }, "lifted") + (drop.ghost ?? "") };
}

// An item goes where it is dropped, or against an edge that is near. On the very middle of another, the two swap.
function freeDrop(plan, number, at, shift) {
  const item = plan.items[number];
  const { box } = item;
  const target = departmentAt(plan, at);
  const [other, b] = [plan.items[target], plan.boxes[target]];
  const peers = other && other !== item && other.depth === item.depth && !item.pinned && !other.pinned;
  if (peers && Math.abs(at[0] - b.cx) < 0.2 * b.w && Math.abs(at[1] - b.cy) < 0.2 * b.h) return swapDrop(plan, number, target);
  const corner = [0, 1].map((axis) => {
    const wanted = box[axis] + ((axis ? -1 : 1) * shift[axis]) / plan.view.scale;
    const ends = snapLines(plan, number, axis, 1).map((line) => line - box[axis + 2]);
    return snapped(plan, wanted, [...snapLines(plan, number, axis, -1), ...ends, box[axis]]);
  });
  const moved = [...corner, box[2], box[3]];
  const caption = `x ${lengthText(corner[0])}, y ${lengthText(corner[1], plan.data.unit)}`;
  return { action: placing(item, moved), ghost: liftedGhost(plan, moved), caption };
}

// In bays and rows, the middle of another department swaps the two and its edge inserts. Beyond them a new bay opens.
function orderDrop(plan, number, [x, y]) {
  const move = ["move", plan.items[number].name, ...plan.view.onFloor([x, y])];
  const [target, rows] = [departmentAt(plan, [x, y]), plan.arrangement === "rows"];
  if (target === number) return {};
  if (target < 0) return rows ? { action: move, caption: "Move here" } : { action: [...move, true], caption: "New bay" };
  const b = plan.boxes[target];
  const edges = [
    [(x - b.x) / b.w, { ...b, x: b.x - 3, w: 6 }],
    [(b.x + b.w - x) / b.w, { ...b, x: b.x + b.w - 3, w: 6 }],
    [(y - b.y) / b.h, { ...b, y: b.y - 3, h: 6 }],
    [(b.y + b.h - y) / b.h, { ...b, y: b.y + b.h - 3, h: 6 }],
  ];
  const [depth, edge] = edges.slice(0, rows ? 2 : 4).reduce((a, c) => (c[0] < a[0] ? c : a));
  return depth < 0.17 ? { action: move, caption: "Move here", ghost: rectangle(edge, "slot") } : swapDrop(plan, number, target);
}

function siteDrop(plan, number, [x, y]) {
  const site = plan.data.sites.find(({ box }) => covers(plan.view.pixels(box), x, y));
  const target = departmentAt(plan, [x, y]);
  if (target === number || (!site && target < 0)) return {};
  if (target >= 0) return swapDrop(plan, number, target);
  const action = ["move", plan.items[number].name, ...plan.view.onFloor([x, y])];
  return { action, caption: `Move to ${site.name}`, ghost: rectangle(plan.view.pixels(site.box), "chosen") };
}

// A side of a department given by area changes its shape and keeps the area. All else changes the size.
function resizeDrop(plan, number, sides, shift) {
  const item = plan.items[number];
  const box = [...item.box];
  const least = LEAST_PIXELS / plan.view.scale;
  sides.forEach((side, axis) => {
    if (!side) return;
    const [low, high] = [box[axis], box[axis] + box[axis + 2]];
    const from = side < 0 ? low : high;
    const to = snapped(plan, from + ((axis ? -1 : 1) * shift[axis]) / plan.view.scale, [...snapLines(plan, number, axis, side), from]);
    box[axis + 2] = Math.max(least, side < 0 ? high - to : to - low);
    if (side < 0) box[axis] = high - box[axis + 2];
  });
  if (item.area && sides.includes(0)) keepArea(plan, box, sides.indexOf(0), item.area);
  const area = item.area ? `, area ${lengthText(box[2] * box[3])}` : "";
  const caption = `${lengthText(box[2])} × ${lengthText(box[3], plan.data.unit)}${area}`;
  return { action: placing(item, box), ghost: liftedGhost(plan, box), caption };
}

// Stretches a box along an axis, about its middle but within the floor, until it has this area.
function keepArea(plan, box, axis, area) {
  const size = area / box[3 - axis];
  const low = box[axis] + (box[axis + 2] - size) / 2;
  [box[axis], box[axis + 2]] = [Math.max(0, Math.min(low, (plan.data.floor?.[axis] ?? Infinity) - size)), size];
}

// What a drawing tool adds: between two corners, or in a usual size where the pointer has not moved.
function toolDrop(plan, start, at) {
  const { tool, view, data } = plan;
  const to = snappedPoint(plan, at);
  if (tool === "pin") {
    const item = plan.items[departmentAt(plan, at)];
    return item ? { action: ["pin", item.name], caption: `${item.pinned ? "Unpin" : "Pin"} ${item.name}` } : {};
  }
  if (tool === "dock") return { action: ["add_fixture", tool, ...to, 0, 0], ghost: liftedGhost(plan, [...to, 0, 0]), caption: "Dock" };
  const from = snappedPoint(plan, start);
  let box = [...[0, 1].map((k) => Math.min(from[k], to[k])), ...[0, 1].map((k) => Math.abs(from[k] - to[k]))];
  if (Math.min(box[2], box[3]) * view.scale < LEAST_PIXELS) {
    const last = tool === "pillar" && data.fixtures.findLast((fixture) => fixture.pillar);
    const side = view.roundLength((tool === "pillar" ? 16 : 70) * view.zoom);
    const size = last ? last.box.slice(2) : [side, side];
    box = [...to.map((c, k) => (data.floor ? Math.max(0, Math.min(c - size[k] / 2, data.floor[k] - size[k])) : c - size[k] / 2)), ...size];
  }
  const caption = `${lengthText(box[2])} × ${lengthText(box[3], data.unit)}`;
  return { action: ["add_fixture", tool, ...box], ghost: liftedGhost(plan, box), caption };
}
