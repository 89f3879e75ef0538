// Starts the static site: downloads Python, runs the app in a worker and shows its Bokeh document.
// index.html defines `site` (what the builder made) and `showFailure`.

import { Packs } from "./packs.js";
import { Pool } from "./pool.js";
import { describeTab, perform, watchStorage } from "./tab.js";

const RUNTIME_PACKS = ["interpreter", "stdlib"];
const APP_PACKS = ["numpy", "project", "panel"];

const absolute = (path) => new URL(path, location.href).href;
const packs = new Packs(site.packs);
const app = new Worker(new URL("app-worker.js", import.meta.url), { type: "module", name: "app" });
const pool = new Pool(site, packs, runtime, (...message) => app.postMessage(["hear", ...message]));
let bokehDocument;

async function runtime() {
  return { folder: absolute(site.pyodide.folder), info: site.pyodide.info, packs: await packs.get(RUNTIME_PACKS) };
}

function showStage(text, share) {
  document.getElementById("stage").textContent = text;
  document.getElementById("progress").value = share;
}

function loadScript(url) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url, async: false, onload: resolve });
    script.onerror = () => reject(new Error(`${url} could not be loaded.`));
    document.head.append(script);
  });
}

async function start() {
  const onProgress = (share) => showStage(`Loading Python: ${Math.round(100 * share)}%`, 0.6 * share);
  const downloads = packs.get([...RUNTIME_PACKS, ...APP_PACKS], onProgress);
  pool.spare();
  await Promise.all([downloads, runtime().then((parts) => app.postMessage(["start", parts]))]);
  showStage("Starting Python", 0.65);
  const appPacks = await packs.get(APP_PACKS);
  const settings = { tab: describeTab(), cores: navigator.hardwareConcurrency || 1, panel: absolute(site.panel) };
  app.postMessage(["run", appPacks, settings]);
  watchStorage((news) => app.postMessage(["news", news]));
}

async function render(json) {
  await scripts;
  bokehDocument = Bokeh.require("document").Document.from_json(JSON.parse(json));
  const { Buffer } = Bokeh.require("core/serialization");
  const inline = (_, value) => (value instanceof Buffer ? value.to_base64() : value);
  bokehDocument.on_change((event) => {
    if (event.sync) app.postMessage(["apply", JSON.stringify(bokehDocument.create_json_patch([event]), inline)]);
  });
  await Bokeh.require("embed/standalone").add_document_standalone(bokehDocument, document.getElementById("app"));
  document.body.dataset.state = "ready";
  // Registered only now, so that the copy for offline use comes from the browser's cache, not the network.
  navigator.serviceWorker?.register("service-worker.js").then(tidy, (error) => console.warn(error));
  navigator.serviceWorker?.addEventListener("controllerchange", tidy);
}

function tidy() {
  navigator.serviceWorker.controller?.postMessage({ kind: "tidy", version: site.version });
}

// SciPy and the file libraries are large, so they are kept for offline use only once the page is used.
async function keepEverything() {
  if (navigator.connection?.saveData) return;
  const registration = await navigator.serviceWorker?.ready;
  (registration?.installing ?? registration?.waiting ?? registration?.active)?.postMessage({ kind: "complete" });
}

const handlers = {
  stage: showStage,
  failed: showFailure,
  render,
  patch(patches) {
    for (const patch of JSON.parse(patches)) bokehDocument.apply_json_patch(patch);
  },
  perform(command) {
    const warning = perform(JSON.parse(command));
    if (warning) app.postMessage(["news", { warning }]);
  },
  open: (line) => pool.open(line),
  send: (line, kind, bytes) => pool.send(line, kind, bytes),
  close(line, reusable) {
    pool.close(line, reusable);
    keepEverything();
  },
};

// In order: a patch has to wait until the document is on the page.
let queue = Promise.resolve();
app.onmessage = ({ data: [kind, ...given] }) => {
  queue = queue
    .then(() => handlers[kind](...given))
    .catch((error) => (kind === "render" ? showFailure(error.message) : console.error(error)));
};
app.onerror = (event) => showFailure(event.message ?? "The app's worker could not be loaded.");

start().catch((error) => showFailure(error.message));
const scripts = Promise.all(site.scripts.map(loadScript));
scripts.catch((error) => showFailure(error.message));
