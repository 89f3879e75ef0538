// Starts Pyodide in a worker, from packs.

const SITE_PACKAGES = "/site";

function gunzip(blob, type = "application/octet-stream") {
  return new Response(blob.stream().pipeThrough(new DecompressionStream("gzip")), { headers: { "Content-Type": type } });
}

// `folder` holds Pyodide's two scripts. `packs` has the interpreter and its standard library.
export async function startPython({ folder, info, packs }) {
  const [{ loadPyodide }, { default: createPyodideModule }] = await Promise.all([
    import(`${folder}pyodide.js`),
    import(`${folder}pyodide.asm.js`),
  ]);
  // Pyodide has no option for handing it these two files, which the page has already downloaded.
  const files = {
    [`${folder}pyodide.asm.wasm`]: gunzip(packs.interpreter, "application/wasm"),
    [`${folder}python_stdlib.zip`]: gunzip(packs.stdlib),
  };
  const fetchFromNetwork = self.fetch;
  self.fetch = async (url) => files[url];
  try {
    return await Promise.race([
      loadPyodide({
        indexURL: folder,
        createPyodideModule,
        lockFileContents: { info, packages: {} },
        packageBaseUrl: folder,
        env: { PYTHONPATH: SITE_PACKAGES, PYTHONDONTWRITEBYTECODE: "1" },
        stderr: (line) => console.error(line),
      }),
      wasmFailure(),
    ]);
  } finally {
    self.fetch = fetchFromNetwork;
  }
}

// When the interpreter cannot be instantiated, Pyodide only logs a warning and never settles.
function wasmFailure() {
  const instantiate = WebAssembly.instantiateStreaming;
  return new Promise((_, reject) => {
    WebAssembly.instantiateStreaming = (...given) => {
      WebAssembly.instantiateStreaming = instantiate;
      const instance = instantiate(...given);
      instance.catch(reject);
      return instance;
    };
  });
}

// A pack of files is a line of JSON, [[path, size], ...], and then their contents.
export async function install(pyodide, packs) {
  for (const buffer of await Promise.all(Object.values(packs).map((blob) => gunzip(blob).arrayBuffer()))) {
    const bytes = new Uint8Array(buffer);
    let offset = bytes.indexOf(10) + 1;
    let made = null;
    for (const [name, size] of JSON.parse(new TextDecoder().decode(bytes.subarray(0, offset)))) {
      const path = `${SITE_PACKAGES}/${name}`;
      const folder = path.slice(0, path.lastIndexOf("/"));
      if (folder !== made) pyodide.FS.mkdirTree((made = folder));
      pyodide.FS.writeFile(path, bytes.subarray(offset, (offset += size)), { canOwn: true });
    }
  }
  pyodide.runPython("import importlib; importlib.invalidate_caches()");
}

// The last line of a Python traceback, or a JavaScript error's message.
export function cause(error) {
  return String(error?.message ?? error).trim().split("\n").at(-1);
}

// Hands each message, `[kind, ...arguments]`, to its handler: one after the other, even if they wait.
export function serve(handlers, onError) {
  let queue = Promise.resolve();
  self.onmessage = ({ data: [kind, ...given] }) => {
    queue = queue.then(() => handlers[kind](...given)).catch((error) => onError(error, kind));
  };
}

// Posts `[kind, ...arguments]` to the page. Python's bytes become arrays.
export function post(...message) {
  self.postMessage(message.map((part) => part?.toJs?.() ?? part));
}
