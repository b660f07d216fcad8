// Puts the site together: `node site.mjs MODULE DIRECTORY`.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const [engine, site] = process.argv.slice(2);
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

/** The licence of each library that is linked or bundled, with each text once. */
function notices() {
  const cargo = (...words) => execFileSync("cargo", [...words, "--locked"], { encoding: "utf8", maxBuffer: 1 << 28 });
  const tree = ["tree", "-p", "luo-web", "--target", "wasm32-unknown-unknown", "-e", "normal,no-proc-macro", "--prefix", "none"];
  const linked = cargo(...tree).split("\n");
  const crates = JSON.parse(cargo("metadata", "--format-version", "1", "--filter-platform", "wasm32-unknown-unknown"))
    .packages.filter((own) => own.source && linked.some((line) => line.startsWith(`${own.name} v${own.version}`)))
    .map((own) => [`${own.name} ${own.version} (${own.license})`, path.dirname(own.manifest_path)]);
  const bundled = Object.entries(JSON.parse(read("package-lock.json")).packages)
    .filter(([directory, own]) => directory && !own.dev)
    .map(([directory, own]) => [`${directory.replace("node_modules/", "")} ${own.version} (${own.license})`, directory]);
  const holders = new Map();
  for (const [name, directory] of [...crates, ...bundled]) {
    const files = fs.readdirSync(directory).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.filter((file) => fs.statSync(path.join(directory, file)).isFile()).map((file) => read(directory, file));
    for (const text of texts.length > 0 ? texts : [""]) holders.set(text, [...(holders.get(text) ?? []), name]);
  }
  const section = (title, text) => `${"=".repeat(78)}\n${title}\n\n${text}\n`;
  const own = ["licences/NOTICE.txt", "LICENSE", "licences/LGPL-3.0.txt", "licences/GPL-3.0.txt", "licences/DejaVu.txt"];
  const first = own.map((file) => section(path.basename(file), read(root, file)));
  return [...first, ...[...holders].map(([text, names]) => section(names.join("\n"), text))].join("");
}

fs.rmSync(site, { recursive: true, force: true });
await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: site,
  bundle: true,
  minify: true,
  target: "es2022",
  define: { LESSONS: JSON.stringify(lessons()) },
});
fs.copyFileSync("page/index.html", path.join(site, "index.html"));
fs.writeFileSync(path.join(site, "licences.txt"), notices());
// A static host may not compress a module, so the page unpacks it.
fs.writeFileSync(path.join(site, "luo.wasm.gz"), gzipSync(fs.readFileSync(engine), { level: 9 }));
const downloaded = fs.readdirSync(site).filter((file) => file !== "licences.txt");
const bytes = downloaded.reduce((sum, file) => sum + gzipSync(fs.readFileSync(path.join(site, file))).length, 0);
console.log(`the page downloads ${(bytes / 1e6).toFixed(2)} MB, compressed; serve it with: python3 -m http.server -d target/site`);
