// A worker that searches, with NumPy and fl_core only: see fl_web.runtime.solver.

import { cause, install, post, serve, startPython } from "./python.js";

let pyodide, solver, toBytes;
let scheduled = false;

// Unlike a timer, a message to oneself is not slowed down in a background tab.
const turns = new MessageChannel();
turns.port1.onmessage = () => {
  scheduled = false;
  if (!solver.busy) return;
  try {
    solver.step();
    const { wanted, wished } = solver;
    if (wanted.length) post("wants", wanted);
    if (wished.length) post("wishes", wished);
    wished.clear();
    wanted.destroy();
    wished.destroy();
    work();
  } catch (error) {
    die(error);
  }
};

function work() {
  if (scheduled) return;
  scheduled = true;
  turns.port2.postMessage(null);
}

function die(error) {
  post("died", cause(error));
}

function pass(method, array) {
  const bytes = toBytes(array);
  solver[method](bytes);
  bytes.destroy();
  work();
}

serve(
  {
    async start(runtime, lock) {
      // The page waits for this lock, and so learns of a death that raises no event.
      navigator.locks?.request(lock, () => new Promise(() => post("locked")));
      pyodide = await startPython(runtime);
    },
    async run(packs, absent) {
      await install(pyodide, packs);
      toBytes = pyodide.runPython("lambda array: array.to_bytes()");
      solver = pyodide.pyimport("fl_web.runtime.solver").Solver((data) => post("message", data), absent);
      Object.assign(self, { pyodide }); // for the browser's console, tests and benchmarks
      post("ready");
    },
    // Not awaited: while the packs are unzipped, a search goes on and hears Pause and Stop.
    install(packs) {
      install(pyodide, packs).then(() => {
        solver.installed(Object.keys(packs));
        work();
      }).catch(die);
    },
    begin: (request) => pass("begin", request),
    control: (message) => pass("control", message),
  },
  die,
);
