// The frame of the page, and the path from a control's `data-act` to Python.

const FRAME = `
  <header data-region="header"></header>
  <main>
    <section class="card controls" aria-label="Settings" data-region="settings"></section>
    <div class="exercise" data-region="exercise"></div>
    <section class="card stage" aria-label="Layout">
      <div class="score" data-region="score"></div>
      <div class="tools" data-region="tools"></div>
      <div class="advice note" role="status" data-region="advice"></div>
      <div id="plan"></div>
      <div class="legend" data-region="legend"></div>
      <div class="inspector" data-region="inspector"></div>
      <p id="plan-keys">Arrows go to a neighbour. Enter selects. Shift+arrow moves or swaps; Alt+Shift+arrow resizes.
        P pins, T turns, M mirrors. + and − zoom.</p>
    </section>
    <section class="card details" aria-label="Details">
      <div role="tablist" aria-label="Details" data-region="tabs"></div>
      <div class="panel" data-region="panel"></div>
    </section>
  </main>
  <div class="notice" aria-live="polite" data-region="notice"></div>
  <p class="toast slow">Still working on your last change. If this stays, reload: all before it is saved.</p>`;

export function render({ model }) {
  const root = document.createElement("div");
  root.className = "page";
  root.innerHTML = FRAME;
  const exchange = new Exchange(model, root);
  const act = (action, more) => exchange.send(action, more);
  const charts = model.get_child("charts");

  for (const region of root.querySelectorAll("[data-region]")) {
    exchange.follow(region.dataset.region, (html) => {
      const focused = root.getRootNode().activeElement;
      patch(region, html);
      region.dataset.draws = Number(region.dataset.draws ?? 0) + 1;
      for (const slot of region.querySelectorAll("[data-slot]:empty")) {
        slot.append(charts[model.slots.indexOf(slot.dataset.slot)]);
      }
      // Run and Stop disable themselves, and hand the keyboard to each other.
      if (focused?.disabled && region.contains(focused)) region.querySelector("#stop:enabled, #run:enabled")?.focus();
      if (focused?.id && !focused.isConnected) refocus(focused, region.querySelector(`#${CSS.escape(focused.id)}`));
    });
  }
  const plan = new Plan(root.querySelector("#plan"));
  const draw = () => plan.show(JSON.parse(model.plan));
  model.on("plan", draw);
  draw();

  listenToPlan(plan, act, model);
  listenToControls(root, act, exchange);
  listenToSheets(root, act, exchange);
  listenToGrid(root, act);
  listenToKeys(root, act);
  return root;
}

// A control that had to be made anew keeps the keyboard, and what was being typed.
function refocus(old, fresh) {
  fresh?.focus();
  if (!fresh || old.value === undefined) return;
  if (typing.has(old)) {
    fresh.value = old.value;
    typing.add(fresh);
  } else fresh.select?.();
}

function listenToControls(root, act, exchange) {
  const actionOf = (element) => JSON.parse(element.dataset.act);
  root.addEventListener("click", (event) => {
    const pressed = event.target.closest("button, summary, svg [data-act]");
    for (const menu of root.querySelectorAll(".menu[open]")) {
      if (pressed !== menu.firstChild) menu.open = false;
    }
    if (pressed?.dataset.act) act(actionOf(pressed));
    if (pressed?.dataset.act) root.dataset.waiting = "press";
    const then = pressed?.dataset.then ?? (event.detail ? null : pressed?.dataset.thenByKey);
    if (then) exchange.focusAfterwards(then);
    if (pressed?.dataset.copy) copy(root.querySelector(`#${pressed.dataset.copy}`), pressed);
    if (pressed?.matches("[data-top]")) root.scrollIntoView();
    if (pressed?.id === "run") root.querySelector(".stage").scrollIntoView({ block: "nearest" });
  });
  root.addEventListener("input", ({ target }) => {
    if (target.matches("[type=text], [type=range], textarea")) typing.add(target);
    if (!target.matches("[type=range], [data-live]") || target.waiting) return;
    target.waiting = setTimeout(() => {
      target.waiting = null;
      if (typing.has(target)) act([...actionOf(target), target.value]);
    }, target.type === "range" ? 120 : 1000);
  });
  root.addEventListener("change", ({ target }) => {
    typing.delete(target);
    if (!target.dataset.act) return;
    if (target.type === "file") return sendFiles(target, [...target.files], act);
    act([...actionOf(target), target.type === "checkbox" ? String(target.checked) : target.value]);
    exchange.afterwards(() => showValue(target)); // Python may have refused the value, and so sent no change.
  });
  // The browser sees no change in text that equals what the box showed, but that may have been out of date.
  root.addEventListener("focusout", ({ target }) => {
    if (typing.delete(target) && target.type !== "range") target.dispatchEvent(new Event("change", { bubbles: true }));
  });
  for (const type of ["dragover", "drop"]) {
    root.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      if (type === "drop") sendFiles(root.querySelector("#drop-anywhere"), [...event.dataTransfer.files], act);
    });
  }
}

function sendFiles(input, picked, act) {
  const large = picked.find((file) => file.size > Number(input.dataset.most));
  const encode = (file) => new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve({ name: file.name, base64: reader.result?.split(",")[1] ?? "" });
    reader.readAsDataURL(file);
  });
  const read = () => Promise.all(picked.map(encode)).then((files) => ({ files }));
  if (large) act(["too_large", large.name]);
  else if (picked.length) act(JSON.parse(input.dataset.act), read());
  input.value = ""; // So that the same file can be picked again.
}

async function copy(input, button) {
  input.select();
  try {
    await navigator.clipboard.writeText(input.value);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Press Ctrl+C";
  }
}

function listenToKeys(root, act) {
  root.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Escape") root.querySelector(".menu[open]")?.removeAttribute("open");
    if (target.getAttribute("role") !== "tab") return;
    const tabs = [...target.parentNode.children];
    const at = tabs.indexOf(target);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[key];
    if (next === undefined) return;
    event.preventDefault();
    tabs.at(next).focus();
    tabs.at(next).click();
  });
  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const target = event.composedPath()[0];
    const ownUndo = target.matches("[type=text], textarea") && (typing.has(target) || !target.closest(".sheet"));
    if (!root.isConnected || ownUndo) return;
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    act([key === "y" || event.shiftKey ? "redo" : "undo"]);
  });
}
