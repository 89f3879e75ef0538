// The worker that runs the Panel app: see fl_web.runtime.browser.

import { cause, install, post, serve, startPython } from "./python.js";

let pyodide, session;

serve(
  {
    async start(runtime) {
      pyodide = await startPython(runtime);
    },
    async run(packs, settings) {
      await install(pyodide, packs);
      post("stage", "Starting the workbench", 0.8);
      session = pyodide.pyimport("fl_web.runtime.browser").Session(post, JSON.stringify(settings));
      Object.assign(self, { pyodide, session }); // for the browser's console, tests and benchmarks
    },
    hear: (line, kind, content) => session.hear(line, kind, content),
    apply: (patch) => session.apply(patch),
    news: (news) => session.news(JSON.stringify(news)),
  },
  (error) => {
    console.error(error);
    if (!session || error.pyodide_fatal_error) post("failed", cause(error));
  },
);
