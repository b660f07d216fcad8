// Puts the site together: `node site.mjs MODULE DIRECTORY STACK_BYTES`.

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { gzip } from "libdeflate";
import { crates, notices, packages, section } from "../../licences/libraries.mjs";

const [engine, site, stack] = process.argv.slice(2);
const root = "../..";
const read = (...parts) => fs.readFileSync(path.join(...parts), "utf8");

/** Each lesson with its title, in the order in which `examples` lists them. */
function lessons() {
  const listed = read(root, "crates/luo/src/examples.rs").match(/bundled!\[([^\]]*)\];/)[1];
  return [...listed.matchAll(/"(.+?)"/g)].map(([, name]) => {
    const text = read(root, "sessions", `${name}.luo`).replace(/^#>.*\n/gm, "");
    return { name, title: text.match(/^# (.*)/m)[1], text };
  });
}

/** The licences of luo, and of each library that is linked or bundled. */
function licences() {
  const own = ["licences/NOTICE.txt", "LICENSE", "licences/LGPL-3.0.txt", "licences/GPL-3.0.txt", "licences/DejaVu.txt"];
  const libraries = [...crates("luo-web", "wasm32-unknown-unknown"), ...packages("crates/web")];
  return own.map((file) => section(path.basename(file), read(root, file))).join("") + notices(libraries);
}

/** A module starts with memory for its stack and its data. The data is far smaller than the stack that is asked for. */
function checkStack() {
  const module = new WebAssembly.Module(fs.readFileSync(engine));
  const imports = {};
  for (const own of WebAssembly.Module.imports(module)) (imports[own.module] ??= {})[own.name] = () => {};
  const bytes = new WebAssembly.Instance(module, imports).exports.memory.buffer.byteLength;
  if (!(bytes >= Number(stack))) throw new Error(`${engine} starts with ${bytes} bytes, too few for a stack of ${stack}`);
}

checkStack();
fs.rmSync(site, { recursive: true, force: true });
await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: site,
  bundle: true,
  minify: true,
  target: "es2022",
  define: { LESSONS: JSON.stringify(lessons()), BUILD: JSON.stringify(createHash("sha256").update(fs.readFileSync(engine)).digest("hex").slice(0, 16)) },
});
fs.copyFileSync("page/index.html", path.join(site, "index.html"));
fs.writeFileSync(path.join(site, "licences.txt"), licences());
// A static host may not compress a module, so the page unpacks it. libdeflate packs it a twentieth smaller than zlib.
fs.writeFileSync(path.join(site, "luo.wasm.gz"), gzip(fs.readFileSync(engine), 12));
const downloaded = fs.readdirSync(site).filter((file) => file !== "licences.txt");
const bytes = downloaded.reduce((sum, file) => sum + gzipSync(fs.readFileSync(path.join(site, file))).length, 0);
console.log(`the page downloads ${(bytes / 1e6).toFixed(2)} MB, compressed; serve it with: python3 -m http.server -d target/site`);
