// Compiles a zip of Python sources with the site's own interpreter, since bytecode is tied to its version.
// Arguments: Pyodide's folder, its lock file's `info` as JSON, the zip to read and the zip to write.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [folder, info, input, output] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")));
const pyodide = await loadPyodide({
  indexURL: folder,
  lockFileContents: { info: JSON.parse(info), packages: {} },
  env: { PYTHONNODEBUGRANGES: "1" }, // line numbers without columns: a fifth less to download
});

pyodide.FS.writeFile("/in.zip", readFileSync(input));
try {
  pyodide.runPython(`
import importlib.util, marshal, warnings, zipfile

warnings.simplefilter("ignore")
HEADER = importlib.util.MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)  # PEP 552: unchecked hash

with zipfile.ZipFile("/in.zip") as sources, zipfile.ZipFile("/out.zip", "w") as compiled:
    for name in sources.namelist():
        code = compile(sources.read(name), name, "exec", dont_inherit=True, optimize=int(sources.comment))
        compiled.writestr(name + "c", HEADER + marshal.dumps(code))
`);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
writeFileSync(output, pyodide.FS.readFile("/out.zip"));
