// The keyboard on the plan.

const PLAN_ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const VIEW_KEYS = { "+": "in", "=": "in", "-": "out", 0: "fit", f: "full" };

// Returns whether the key meant something.
function pressOnPlan(plan, event, act) {
  const item = plan.items[plan.focused];
  const department = item.kind === "department";
  const direction = PLAN_ARROWS[event.key];
  const key = event.key.toLowerCase();
  if (key in VIEW_KEYS) useViewTool(plan, VIEW_KEYS[key]);
  else if (!event.target.closest(".item")) return false;
  else if (key === "enter" || key === " ") selectItem(plan, plan.focused, act);
  else if (key === "p" && department) act(["pin", item.name]);
  else if ((key === "t" || key === "m") && department) act(["turn", item.name, key === "m"]);
  else if ((key === "delete" || key === "backspace") && !department) act(["remove_fixture", item.key]);
  else if (key === "n") focusItem(plan, (plan.focused + (event.shiftKey ? plan.items.length - 1 : 1)) % plan.items.length);
  else if (!direction) return false;
  else if (event.shiftKey || event.altKey) stepItem(plan, event, direction, act);
  else focusItem(plan, neighbourOf(plan.boxes, plan.focused, direction) ?? plan.focused);
  return true;
}

// Python adds each step to the place that it knows, so that no key of a quick run is lost.
function stepItem(plan, { shiftKey, altKey }, direction, act) {
  const { arrangement, view, data } = plan;
  const item = plan.items[plan.focused];
  const step = direction.map((along) => along * 10 ** Math.round(Math.log10((data.box[2] - data.box[0]) / 40 / view.zoom)));
  const free = arrangement !== "sites" && (item.kind !== "department" || item.pinned || arrangement === "free");
  const [action, name] = item.kind === "department" ? ["step", item.name] : ["step_fixture", item.key];
  if (shiftKey && altKey && arrangement !== "sites") return act([action, name, 0, 0, ...step]);
  if (shiftKey && free) return act([action, name, ...step, 0, 0]);
  if (item.kind !== "department") return;
  const empty = data.sites.filter((site) => site.empty).map(({ box }) => view.pixels(box));
  const places = [...plan.boxes.slice(0, data.departments.length), ...empty];
  const next = neighbourOf(places, plan.focused, direction);
  if (next === null) return;
  const { cx, cy } = places[next];
  if (next < data.departments.length && (shiftKey || free)) act(["swap", item.name, plan.items[next].name]);
  else act(["move", item.name, ...view.onFloor([cx + direction[0], cy - direction[1]])]);
}

function selectItem(plan, number, act) {
  const item = number === plan.chosen ? null : plan.items[number];
  act(["select", item?.kind === "department" ? item.name : "", item?.key ?? ""]);
}

function focusItem(plan, number) {
  plan.focused = number;
  plan.view.reveal(plan.boxes[number]);
  plan.draw();
  plan.hover(number);
  plan.svg.querySelector(`[data-number="${number}"]`).focus({ preventScroll: true });
}

// The nearest box in a direction, where a step sideways counts double.
function neighbourOf(boxes, number, [right, up]) {
  const from = boxes[number];
  let [best, least] = [null, Infinity];
  boxes.forEach((b, k) => {
    const ahead = (b.cx - from.cx) * right - (b.cy - from.cy) * up;
    const aside = Math.abs((b.cx - from.cx) * up + (b.cy - from.cy) * right);
    if (ahead > 1 && ahead + 2 * aside < least) [best, least] = [k, ahead + 2 * aside];
  });
  return best;
}
