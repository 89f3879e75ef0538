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

// Returns a warning for the user if the browser refuses.
export function perform(command) {
  if (command.kind === "save") {
    try {
      localStorage.setItem(PREFIX + command.key, command.text);
    } catch {
      return "This browser's storage is full or switched off, so a reload would lose your work. Save the project to a file.";
    }
  } else if (command.kind === "address") {
    history.replaceState(null, "", command.url);
  } else if (command.kind === "download") {
    const bytes = Uint8Array.from(atob(command.base64), (character) => character.charCodeAt(0));
    const url = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href: url, download: command.filename }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  }
  return null;
}
