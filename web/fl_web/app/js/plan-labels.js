// Words on the plan, each as large as its place allows.

const nameRuler = document.createElement("canvas").getContext("2d");

// The width of a name in a font of size 1.
function nameWidth(text) {
  nameRuler.font = "600 20px system-ui, sans-serif";
  return nameRuler.measureText(text).width / 20;
}

// A name as large as fits: on one line, on two, or turned upright; and if nothing does, cut short or, if
// it is `optional`, left out.
function nameLabel(name, { w, h, cx, cy }, ground, optional = false) {
  if (w <= 0 || h <= 0) return "";
  const spaces = [...name.matchAll(/(?<!^⚠) /g)].map((match) => match.index);
  const middle = spaces.sort((a, b) => Math.abs(a - name.length / 2) - Math.abs(b - name.length / 2))[0];
  const wrappings = middle ? [[name], [name.slice(0, middle), name.slice(middle + 1)]] : [[name]];
  const ways = [false, true].flatMap((upright) => wrappings.map((lines) => {
    const [along, across] = upright ? [h, w] : [w, h];
    const longest = Math.max(...lines.map(nameWidth));
    const size = Math.min(innerWidth < 600 ? 11.5 : 14, (along - 6) / longest, across / (1.25 * lines.length));
    const merit = size * (upright ? 0.7 : 1) * (lines.length > 1 ? 0.88 : 1);
    return { upright, lines, along, across, longest, size, merit };
  }));
  const { upright, lines, along, across, longest, ...best } = ways.reduce((a, b) => (b.merit > a.merit ? b : a));
  if (optional && best.size < 8) return "";
  const size = Math.max(best.size, 8);
  const line = (text, k) => {
    const most = Math.max(3, Math.floor((text.length * along) / (nameWidth(text) * size)));
    const shown = text.length > most ? `${text.slice(0, most - 1)}…` : text;
    return `<tspan x="0" y="${(k - (lines.length - 1) / 2) * size * 1.15}">${escaped(shown)}</tspan>`;
  };
  return `<text class="name" font-size="${size}" stroke="${ground}"
    transform="translate(${cx} ${cy}) rotate(${upright ? -90 : 0})">${lines.map(line).join("")}</text>`;
}

// In the middle of an empty site, and along the top of one that is taken, if there is room.
function siteLabel(name, { y, w, h, cx, cy }, empty) {
  const size = Math.min(11, (w - 4) / nameWidth(name), empty ? h : h / 4.2);
  return size < 7 ? "" : `<text class="site-name" x="${cx}" y="${empty ? cy : y + 0.75 * size}" font-size="${size}">${escaped(name)}</text>`;
}

// An aisle's load, on a piece that is long enough for it.
function loadLabel(label, [x0, y0], [x1, y1]) {
  if (Math.hypot(x1 - x0, y1 - y0) < 11 * nameWidth(label) + 10) return "";
  const turn = Math.abs(y1 - y0) > Math.abs(x1 - x0) ? -90 : 0;
  return `<text class="load-name" transform="translate(${(x0 + x1) / 2} ${(y0 + y1) / 2}) rotate(${turn})">${label}</text>`;
}
