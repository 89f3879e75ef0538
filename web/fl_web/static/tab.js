// The browser tab's side of fl_web.runtime.host, in both homes: storage, the address bar and downloads.

// Several sites can share one origin, as on GitHub Pages.
const PREFIX = `facility-layout:${new URL(".", location.href).pathname}:`;

export function describeTab() {
  const storage = {};
  try {
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith(PREFIX)) storage[key.slice(PREFIX.length)] = localStorage.getItem(key);
    }
  } catch {
    // Storage is switched off. The first save says so.
  }
  return { url: location.href, storage };
}

// Tells `listener` what other tabs store from now on.
export function watchStorage(listener) {
  addEventListener("storage", ({ key, newValue }) => {
    if (key?.startsWith(PREFIX)) listener({ key: key.slice(PREFIX.length), text: newValue });
  });
}

// Returns a warning for the user if the browser refuses.
export function perform(command) {
  if (command.kind === "save" || command.kind === "remove") {
    try {
      if (command.kind === "save") localStorage.setItem(PREFIX + command.key, command.text);
      else localStorage.removeItem(PREFIX + command.key);
    } catch {
      return "This browser's storage is full or switched off, so a reload would lose your work. Save the project to a file.";
    }
  } else if (command.kind === "address") {
    history.replaceState(null, "", command.url);
  } else if (command.kind === "download") {
    const bytes = Uint8Array.from(atob(command.base64), (character) => character.charCodeAt(0));
    const painted = command.filename.endsWith(".png") && bytes[0] === "<".charCodeAt(0);
    if (painted) paint(bytes).then((png) => handOver(png, command.filename));
    else handOver(bytes, command.filename);
  }
  return null;
}

function handOver(content, filename) {
  const url = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href: url, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

// An SVG that is offered as PNG is painted here, where there are fonts for every script.
async function paint(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 1.5 * image.width, height: 1.5 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
