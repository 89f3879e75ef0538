// Picks a range of cells in the sheet on show (views/grid.py), by dragging or by Shift and a click.

function listenToGrid(root, act) {
  let first = null, last = null;
  const cellAt = (event) => event.target.closest?.(".cells td[data-at]");
  const place = (cell) => cell.dataset.at.split(" ").map(Number);
  const paint = () => {
    const [a, b] = [place(first), place(last)];
    for (const cell of first.closest("table").querySelectorAll("td[data-at]")) {
      cell.classList.toggle("picked", place(cell).every((k, axis) => (k - a[axis]) * (k - b[axis]) <= 0));
    }
  };
  root.addEventListener("pointerdown", (event) => {
    if (event.button || !(first = last = cellAt(event))) return;
    if (event.pointerType === "mouse") event.preventDefault(); // No text is selected.
  });
  root.addEventListener("pointerover", (event) => {
    if (!first || !cellAt(event) || event.shiftKey) return;
    last = cellAt(event);
    paint();
  });
  root.addEventListener("click", (event) => {
    if (event.target.closest("[data-reveals]")) root.querySelector("#marking")?.scrollIntoView({ block: "nearest" });
  });
  root.addEventListener("pointercancel", () => (first = null));
  document.addEventListener("pointerup", (event) => {
    if (first) act(["pick_cells", ...place(first), ...place(last), event.shiftKey]);
    first = null;
  });
}
