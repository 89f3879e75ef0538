// Keeps the site for offline use. The builder puts `site` before this script.
// All but the page itself has its content's hash in its URL, so a cached copy is never stale.

const FAMILY = `facility-layout ${self.registration.scope} `;
const CACHE = FAMILY + site.version;
const PAGE = self.registration.scope;
const PAGE_WAIT_MS = 4000;

const absolute = (path) => new URL(path, PAGE).href;
const known = new Set([...site.core, ...site.rest].map(absolute));

async function keep(paths) {
  const cache = await caches.open(CACHE);
  const keepOne = async (url) => {
    if (await cache.match(url)) return;
    const unchanged = await caches.match(url);
    await (unchanged ? cache.put(url, unchanged) : cache.add(url));
  };
  await Promise.all(paths.map(absolute).map(keepOne));
}

async function install() {
  const page = await fetch(PAGE, { cache: "no-cache" });
  const text = await page.text();
  if (!text.includes(site.version)) throw new Error("The page belongs to another deployment.");
  await keep(site.core);
  for (const path of site.rest) if (await caches.match(absolute(path))) await keep([path]);
  await (await caches.open(CACHE)).put(PAGE, new Response(text, { headers: { "Content-Type": "text/html" } }));
  await self.skipWaiting();
}

// Earlier deployments go once no tab can be running one.
async function tidy(version) {
  const tabs = await self.clients.matchAll({ type: "window" });
  if (version !== site.version || tabs.length > 1 || self.registration.installing) return;
  for (const name of await caches.keys()) {
    if (name.startsWith(FAMILY) && name !== CACHE) await caches.delete(name);
  }
}

// The network's page if it answers in time, so that a new deployment shows at once.
async function page(request) {
  const kept = await caches.match(PAGE, { cacheName: CACHE });
  if (!kept) return fetch(request);
  const fresh = fetch(PAGE, { cache: "no-cache" }).then((response) => (response.ok && !response.redirected ? response : kept));
  const late = new Promise((resolve) => setTimeout(resolve, PAGE_WAIT_MS, kept));
  return Promise.race([fresh.catch(() => kept), late]);
}

async function asset(event, url) {
  const kept = await caches.match(url);
  if (kept) return kept;
  const response = await fetch(event.request);
  if (response.ok && known.has(url)) {
    const copy = response.clone();
    event.waitUntil(caches.open(CACHE).then((cache) => cache.put(url, copy)));
  }
  return response;
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

let completing = null;
self.addEventListener("message", (event) => {
  if (event.data.kind === "tidy") event.waitUntil(tidy(event.data.version));
  else event.waitUntil((completing ??= keep(site.rest).catch(() => (completing = null))));
});

self.addEventListener("fetch", (event) => {
  const url = event.request.url.split(/[?#]/)[0];
  if (url === PAGE || url === `${PAGE}index.html`) event.respondWith(page(event.request));
  else if (url.startsWith(`${PAGE}assets/`)) event.respondWith(asset(event, url));
});
