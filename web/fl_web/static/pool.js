// The solver workers, lent to the app's jobs by line number: see fl_web.runtime.jobs.Line.

const SOLVER_PACKS = ["numpy", "project"];

class Solver {
  ready = false;
  line = null;
  #handed = new Set();

  constructor(pool) {
    this.pool = pool;
    this.worker = new Worker(new URL("solver-worker.js", import.meta.url), { type: "module", name: "solver" });
    this.lock = `facility-layout-solver-${Math.random()}`;
    this.worker.onmessage = ({ data: [kind, content] }) => this.#hear(kind, content);
    this.worker.onerror = (event) => this.#die(event.message ?? "its script could not be loaded");
    this.#start().catch((error) => this.#die(error.message));
  }

  async #start() {
    const { packs, site, runtime } = this.pool;
    this.worker.postMessage(["start", await runtime(), this.lock]);
    this.worker.postMessage(["run", await packs.get(SOLVER_PACKS), Object.keys(site.onDemand)]);
  }

  tell(kind, content = "") {
    if (this.line !== null) this.pool.tell(this.line, kind, content);
  }

  #hear(kind, content) {
    if (kind === "locked") navigator.locks.request(this.lock, () => this.#die("the browser ended it"));
    else if (kind === "died") this.#die(content);
    else if (kind === "wants") this.#install(content).catch((error) => this.#die(error.message));
    else if (kind === "wishes") this.#wish(content);
    else {
      this.ready = true;
      this.tell(kind, content);
    }
  }

  async #install(modules) {
    const title = modules.map((module) => this.pool.site.onDemand[module]).join(" and ");
    const onProgress = (share) => this.tell("status", `Loading ${title}: ${Math.round(100 * share)}%`);
    const packs = await this.pool.packs.get(modules, onProgress);
    this.tell("status", "");
    this.#hand(packs);
  }

  // The search goes on meanwhile, and does without these modules if they never come.
  #wish(modules) {
    if (!navigator.connection?.saveData) this.pool.packs.get(modules).then((packs) => this.#hand(packs), console.warn);
  }

  #hand(packs) {
    const fresh = Object.entries(packs).filter(([name]) => !this.#handed.has(name));
    for (const [name] of fresh) this.#handed.add(name);
    if (fresh.length) this.worker.postMessage(["install", Object.fromEntries(fresh)]);
  }

  #die(cause) {
    this.tell("died", `The solver stopped: ${cause}`);
    this.end();
  }

  end() {
    this.line = null;
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
    this.pool.solvers.delete(this);
  }
}

export class Pool {
  solvers = new Set();

  // `runtime()` resolves to what startPython needs. `tell(line, kind, content)` reaches the app.
  constructor(site, packs, runtime, tell) {
    Object.assign(this, { site, packs, runtime, tell });
  }

  // Returns an idle solver. The oldest is the likeliest to be ready, and to have SciPy.
  spare() {
    let solver = [...this.solvers].find(({ line }) => line === null);
    if (!solver) this.solvers.add((solver = new Solver(this)));
    return solver;
  }

  open(line) {
    const solver = this.spare();
    solver.line = line;
    if (solver.ready) solver.tell("ready");
    else solver.tell("status", "Starting the solver");
  }

  send(line, kind, bytes) {
    this.#find(line)?.worker.postMessage([kind, bytes]);
  }

  close(line, reusable) {
    const solver = this.#find(line);
    if (!solver) return;
    solver.line = null;
    if (!reusable) {
      solver.end();
      this.spare();
    }
  }

  #find(line) {
    return [...this.solvers].find((solver) => solver.line === line);
  }
}
