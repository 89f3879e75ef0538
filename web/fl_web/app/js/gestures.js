// Pointer, fingers and tools on the plan. Each gesture ends as an action for Python.

const DRAG_PIXELS = 5;

function listenToPlan(plan, act, model) {
  const ask = questioner(model);
  plan.hover = (number) => {
    if (plan.hovered === number) return;
    plan.hovered = number;
    plan.highlight();
    const { data, items } = plan;
    if (data.locked || !["department", "dock"].includes(items[number]?.kind)) return;
    ask(["flows", items[number].name], (arrows) => {
      if (plan.data !== data) return;
      plan.hoveredFlows = { number, arrows };
      plan.highlight();
    });
  };
  const cancelDrag = listenToPointers(plan, act, ask);
  listenToTools(plan, act);
  // Not on the SVG itself, which Chromium would then make a tab stop.
  plan.element.addEventListener("focusin", (event) => (plan.focused = itemNumber(event) ?? plan.focused));
  plan.element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") escapeOnPlan(plan, act, cancelDrag);
    else if (!event.ctrlKey && !event.metaKey && pressOnPlan(plan, event, act)) event.preventDefault();
  });
}

// Asks Python without changing anything. One question is under way at a time, and only the newest waits.
function questioner(model) {
  let [asked, waiting, count] = [null, null, 0];
  const send = () => {
    [asked, waiting] = [waiting, null];
    if (asked) model.send_msg({ ask: [++count, ...asked.question] });
  };
  model.on("answer", () => {
    const { hear } = asked ?? {};
    send();
    hear?.(JSON.parse(model.answer)[1]);
  });
  return (question, hear) => {
    waiting = { question, hear };
    if (!asked) send();
  };
}

function itemNumber(event) {
  const item = event.target.closest(".item");
  return item ? Number(item.dataset.number) : null;
}

// Each press of Escape ends one thing: the drag, the tool, the selection, the full screen.
function escapeOnPlan(plan, act, cancelDrag) {
  if (cancelDrag()) return;
  if (plan.tool !== "select") plan.tool = "select";
  else if (plan.chosen >= 0) selectItem(plan, null, act);
  else if (plan.element.closest(".full")) toggleFullScreen(plan);
  plan.draw();
}

// Returns a function that ends the drag, and tells whether there was one.
function listenToPointers(plan, act, ask) {
  const { svg, view } = plan;
  const pointers = new Map();
  let drag = null;
  const pixel = (event) => {
    const frame = svg.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  };
  const end = () => {
    const ended = drag;
    drag = null;
    plan.fill("ghost", "");
    plan.live.hidden = true;
    return Boolean(ended);
  };
  const preview = (drop) => {
    const current = drag;
    const changed = String(drop.action) !== String(drag.drop?.action);
    drag.drop = drop;
    if (!drop.action) drag.outcome = null;
    showDrop(plan, drag);
    if (!changed || !drop.action) return;
    ask(["outcome", ...drop.action], (outcome) => {
      if (drag !== current || !drag.drop.action) return;
      drag.outcome = outcome;
      showDrop(plan, drag);
    });
  };

  svg.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) pointers.clear();
    pointers.set(event.pointerId, pixel(event));
    if (pointers.size > 1) return end();
    if (event.button === 1) event.preventDefault();
    if (event.button <= 1) drag = beginDrag(plan, event, pixel(event));
  });
  svg.addEventListener("pointermove", (event) => {
    const [before, at] = [pointers.get(event.pointerId), pixel(event)];
    if (before) pointers.set(event.pointerId, at);
    if (before && pointers.size === 2) return pinch(plan, before, at, [...pointers].find(([id]) => id !== event.pointerId)[1]);
    if (drag && !event.buttons) end();
    if (!drag) return plan.hover(event.pointerType === "touch" || plan.tool !== "select" ? null : itemNumber(event));
    const shift = [at[0] - drag.start[0], at[1] - drag.start[1]];
    if (!drag.moved && Math.hypot(...shift) < DRAG_PIXELS) return;
    drag.moved = true;
    svg.setPointerCapture(event.pointerId);
    plan.hover(null);
    if (drag.dropAt) return preview(drag.dropAt(at, shift));
    view.panBy([at[0] - drag.last[0], at[1] - drag.last[1]]);
    drag.last = at;
    plan.draw();
  });
  svg.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    if (!drag) return;
    const { moved, drawing, number, start } = drag;
    const drop = drawing && !moved ? toolDrop(plan, start, start) : drag.drop;
    end();
    if (drop?.action) act(drop.action);
    else if (!moved && !drawing && event.button === 0 && !event.target.closest(".handle")) selectItem(plan, number, act);
    if (drawing && !event.shiftKey) plan.tool = "select";
    if (drawing) plan.draw();
  });
  svg.addEventListener("pointercancel", (event) => {
    pointers.delete(event.pointerId);
    end();
  });
  svg.addEventListener("pointerleave", () => plan.hover(null));
  svg.addEventListener("wheel", (event) => {
    // While all is in view, the wheel scrolls the page if the page has somewhere to go.
    if (view.zoom === 1 && !event.ctrlKey && (event.deltaY > 0 || (scrollY > 0 && !svg.closest(".full")))) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    view.zoomBy(ZOOM_STEP ** (-Math.max(-120, Math.min(120, pixels)) / 160), pixel(event));
    plan.draw();
  }, { passive: false });
  return end;
}

// A drag that has no `dropAt` pans. A finger drags only what it has tapped before.
function beginDrag(plan, event, start) {
  const number = itemNumber(event);
  const drag = { number, start, last: start };
  const sides = event.target.closest(".handle")?.dataset.side.split(" ").map(Number);
  if (event.button === 1 || plan.tool === "pan" || plan.data.locked) return drag;
  if (plan.tool !== "select") return { ...drag, drawing: true, dropAt: (at) => toolDrop(plan, start, at) };
  if (sides) return { ...drag, dropAt: (_, shift) => resizeDrop(plan, plan.chosen, sides, shift) };
  if (number === null || (event.pointerType === "touch" && number !== plan.chosen)) return drag;
  return { ...drag, dropAt: (at, shift) => moveDrop(plan, number, at, shift) };
}

function pinch(plan, before, at, other) {
  const apart = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
  plan.view.zoomBy(apart(at) / apart(before), [(before[0] + other[0]) / 2, (before[1] + other[1]) / 2]);
  plan.view.panBy([(at[0] - before[0]) / 2, (at[1] - before[1]) / 2]);
  plan.draw();
}

// The ghost, the outlines of all that would move with it, and the cost that would follow.
function showDrop(plan, { drop, outcome }) {
  const outlines = (outcome?.moved ?? []).map((box) => rectangle(plan.view.pixels(box), "would-be"));
  plan.fill("ghost", outlines.join("") + (drop.ghost ?? ""));
  plan.live.hidden = !drop.caption;
  plan.live.innerHTML = `<span>${escaped(drop.caption)}</span>` + (outcome?.cost ? `<b>${escaped(outcome.cost)}</b>` : "") +
    (outcome?.warning ? `<em>⚠ ${escaped(outcome.warning)}</em>` : "");
}

function listenToTools(plan, act) {
  plan.element.querySelector(".plan-tools").addEventListener("click", (event) => {
    const tool = event.target.closest("button")?.dataset.tool;
    if (!tool) return;
    if (tool === "freely") plan.freely = !plan.freely;
    else if (tool !== "pan" && !DRAWING_TOOLS.includes(tool)) return useViewTool(plan, tool);
    else if (event.detail === 0 && tool !== "pan") return addByKeyboard(plan, tool, act);
    else plan.tool = plan.tool === tool ? "select" : tool;
    plan.draw();
  });
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement) plan.element.closest(".stage").classList.remove("full");
    plan.draw();
  });
}

// Without a pointer, the new thing appears in the middle and takes the focus, to be moved by the arrows.
function addByKeyboard(plan, tool, act) {
  const { view, items } = plan;
  const pinned = plan.boxes[plan.chosen >= 0 ? plan.chosen : plan.focused];
  const at = tool === "pin" ? [pinned.cx, pinned.cy] : [view.width / 2, view.height / 2];
  plan.tool = tool;
  const { action } = toolDrop(plan, at, at);
  plan.tool = "select";
  plan.onShow = () => {
    plan.onShow = null;
    if (plan.items.length > items.length && plan.chosen >= 0) focusItem(plan, plan.chosen);
  };
  if (action) act(action);
}
