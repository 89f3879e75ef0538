// Downloads the packs that build/packs.py makes. Each is fetched once, however many workers want it.

export class Packs {
  #loads = new Map();

  constructor(listing) {
    this.listing = listing;
  }

  // Resolves to the gzipped packs, as blobs by name. `onProgress` gets the share that has arrived.
  async get(names, onProgress = () => {}) {
    const loads = names.map((name) => this.#load(name));
    const total = names.reduce((sum, name) => sum + this.listing[name].bytes, 0);
    const report = () => onProgress(loads.reduce((sum, load) => sum + load.received, 0) / total);
    const timer = setInterval(report, 150);
    report();
    try {
      const blobs = await Promise.all(loads.map((load) => load.blob));
      return Object.fromEntries(names.map((name, index) => [name, blobs[index]]));
    } finally {
      clearInterval(timer);
    }
  }

  #load(name) {
    if (!this.#loads.has(name)) {
      const load = { received: 0 };
      const { url, bytes } = this.listing[name];
      load.blob = download(url, bytes, load).catch((error) => {
        this.#loads.delete(name);
        throw new Error(`${url} could not be loaded (${error.message}).`);
      });
      this.#loads.set(name, load);
    }
    return this.#loads.get(name);
  }
}

async function download(url, bytes, load) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const reader = response.body.getReader();
  const chunks = [];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    chunks.push(part.value);
    load.received += part.value.length;
  }
  if (load.received !== bytes) throw new Error(`${load.received} bytes came, not ${bytes}`);
  return new Blob(chunks);
}
