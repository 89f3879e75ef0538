// The editor's tables (views/edit.py) take keys and pasted blocks as a spreadsheet does.
// Nothing here waits for Python, so one can type as far ahead as one likes.

function listenToSheets(root, act, exchange) {
  let home = null; // The column in which a run of Tabs began. Enter returns to it.
  root.addEventListener("pointerdown", () => (home = null));

  root.addEventListener("keydown", (event) => {
    const { key, target, shiftKey } = event;
    const table = target.closest(".sheet");
    if (!table || event.isComposing || event.altKey || event.ctrlKey || event.metaKey || key === "Shift") return;
    const row = target.closest("tr");
    const column = controlsOf(row).indexOf(target);
    const onButton = target.nodeName === "BUTTON";
    const vertical = (step, to = column) => {
      const next = controlsOf(neighbour(row, step));
      return next[Math.min(to, next.length - 1)];
    };
    let next;
    if (key === "Tab") {
      home ??= column;
      const cells = cellsOf(row);
      next = shiftKey ? cells[column - 1] ?? cellsOf(neighbour(row, -1)).at(-1) : cells[column + 1] ?? vertical(1, 0);
      if (next?.closest("tr") !== row) home = null;
      if (!next) return;
    } else if ((key === "Enter" && !onButton) || key === "ArrowDown" || key === "ArrowUp") {
      const step = key === "ArrowUp" || (key === "Enter" && shiftKey) ? -1 : 1;
      const to = key === "Enter" ? home ?? column : column;
      home = null;
      next = vertical(step, to);
      if (!next) {
        target.blur(); // This sends its text.
        next = target;
        turnPage(root, act, exchange, step, to);
      }
    } else if ((key === "ArrowLeft" || key === "ArrowRight") && !shiftKey && leavesBox(target, key)) {
      home = null;
      next = controlsOf(row)[column + (key === "ArrowLeft" ? -1 : 1)];
      if (!next) return;
    } else if (key === "Escape") {
      next = typing.delete(target) ? target : root.querySelector(".pills [aria-pressed=true]");
      if (next === target) showValue(target);
    } else if (key === "F2" && target.type === "text") {
      return target.setSelectionRange(target.value.length, target.value.length);
    } else return;
    event.preventDefault();
    enter(next);
  });

  root.addEventListener("paste", (event) => {
    const { target } = event;
    const table = target.closest?.(".sheet");
    const text = event.clipboardData.getData("text/plain");
    if (!table || !/[\t\n]/.test(text.replace(/\r?\n$/, ""))) return;
    event.preventDefault();
    typing.delete(target);
    enter(target);
    const row = target.closest("tr");
    const column = Number(table.dataset.first) + Math.max(0, cellsOf(row).indexOf(target));
    act(["paste_cells", table.dataset.sheet, Number(row.dataset.row), column, text]);
    exchange.afterwards(() => showValue(target));
  });
}

const controlsOf = (row) => [...(row?.querySelectorAll("input, select, button") ?? [])];
const cellsOf = (row) => controlsOf(row).filter((control) => control.nodeName !== "BUTTON");

function leavesBox(control, key) {
  if (control.type !== "text" || isSelected(control)) return true;
  return key === "ArrowLeft" ? control.selectionEnd === 0 : control.selectionStart === control.value.length;
}

// The row above or below. Once the empty last row has text, another follows it.
function neighbour(row, step) {
  if (step < 0) return row.previousElementSibling;
  if (!row.nextElementSibling && row.matches(".new") && cellsOf(row).some((cell) => cell.type === "text" && cell.value)) {
    row.after(nextBlank(row));
  }
  return row.nextElementSibling;
}

// The row that Python will send in its turn, with the same ids.
function nextBlank(row) {
  const blank = row.cloneNode(true);
  const number = Number(row.dataset.row) + 1;
  blank.dataset.row = number;
  for (const element of [blank, ...cellsOf(blank)]) element.id = element.id.replace(/-\d+/, `-${number}`);
  for (const cell of cellsOf(blank)) {
    cell.dataset.act = JSON.stringify(JSON.parse(cell.dataset.act).with(2, number));
    cell.ariaLabel = cell.ariaLabel.replace(/\d+$/, number + 1);
    showValue(cell);
  }
  return blank;
}

function turnPage(root, act, exchange, step, column) {
  const button = root.querySelector(`#page-${step < 0 ? "back" : "on"}:enabled`);
  if (!button) return;
  act(JSON.parse(button.dataset.act));
  const row = step < 0 ? "last" : "first";
  exchange.focusAfterwards(`.sheet tbody tr:${row}-child td:nth-of-type(${column + 1}) > *`);
}
