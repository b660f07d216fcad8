// The notices of the libraries in a build. The page calls `notices`. As a program, this writes the wheel's into
// LIBRARIES.txt, or with --check fails if that file is stale.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(import.meta.url);
const root = path.join(path.dirname(here), "..");
const read = (...parts) => fs.readFileSync(path.resolve(root, ...parts), "utf8").replaceAll("\r\n", "\n");
const cargo = (...words) => execFileSync("cargo", [...words, "--locked"], { cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });

/** These ask only for their notice. A library under any other must be explained in NOTICE.txt. */
const PERMISSIVE = ["Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "ISC", "MIT", "Unicode-3.0", "Zlib"];

/** The crates that a package links for a target, which may be `all`. */
export function crates(name, target) {
  const tree = cargo("tree", "--package", name, "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const platform = target === "all" ? [] : ["--filter-platform", target];
  return JSON.parse(cargo("metadata", "--format-version", "1", ...platform))
    .packages.filter((own) => own.source && linked.has(`${own.name} v${own.version}`))
    .map((own) => ({ ...own, directory: path.dirname(own.manifest_path) }));
}

/** The npm packages that a project's code runs on. */
export function packages(project) {
  return Object.entries(JSON.parse(read(project, "package-lock.json")).packages)
    .filter(([place, own]) => place && !own.dev)
    .map(([place, own]) => ({ ...own, name: place.split("node_modules/").pop(), directory: path.resolve(root, project, place) }));
}

/** Whether an SPDX expression can be met with these licences alone. */
function isMet(expression, licences) {
  const flat = (text) => text.split(/ OR |\//).some((all) => all.split(" AND ").every((own) => own === "yes" || licences.includes(own.trim())));
  const reduced = expression.replace(/\(([^()]*)\)/, (_, inner) => (flat(inner) ? "yes" : "no"));
  return reduced === expression ? flat(expression) : isMet(reduced, licences);
}

/** Its licence files, with those of the data and code that it took from others. */
function files(directory) {
  const isShipped = (file) => !file.split("/").some((part) => /^(tests?|examples|benches|images|node_modules)$/.test(part));
  const isNotice = (file) => /^((un)?licen[cs]e|copying|copyright|notice)(?!.*\.(rs|js|ts|py|toml)$)/i.test(path.basename(file));
  const all = fs.readdirSync(directory, { recursive: true }).map((file) => file.replaceAll(path.sep, "/"));
  return all.filter((file) => isShipped(file) && isNotice(file) && fs.statSync(path.join(directory, file)).isFile()).sort();
}

function texts({ name, license, authors, directory }) {
  const found = files(directory).map((file) => read(directory, file));
  if (found.length > 0) return found;
  if (license === "LGPL-3.0-only") return ["See NOTICE.txt, LGPL-3.0.txt and GPL-3.0.txt."];
  if (license === "BSL-1.0") return ["The Boost Software License asks for no notice with machine code."];
  const holders = authors?.join(", ") || `the authors of ${name}`;
  if (isMet(license, ["MIT"])) return [read("LICENSE").replace(/^Copyright.*/m, () => `Copyright (c) ${holders}`)];
  throw new Error(`${name} comes with no text of its licence, ${license}`);
}

export const section = (title, text) => `${"=".repeat(78)}\n${title}\n\n${text.replace(/^\n+/, "").trimEnd()}\n\n`;

/** Each text once, under the libraries that have it. */
export function notices(libraries) {
  const [explained, sections] = [read("licences/NOTICE.txt").split(/[^\w@/-]+/), new Map()];
  for (const library of libraries) {
    const { name, version, license } = library;
    if (!isMet(license ?? "", PERMISSIVE) && !explained.includes(name)) {
      throw new Error(`${name} is under ${license ?? "no named licence"}, and licences/NOTICE.txt does not speak of it`);
    }
    for (const text of texts(library)) {
      const words = text.trim().replace(/\s+/g, " ");
      if (!sections.has(words)) sections.set(words, { text, holders: new Set() });
      sections.get(words).holders.add(`${name} ${version} (${license})`);
    }
  }
  return [...sections.values()].map(({ text, holders }) => section([...holders].join("\n"), text)).join("");
}

function main(isCheck) {
  const [file, libraries] = ["licences/LIBRARIES.txt", crates("luo-python", "all")];
  const declared = read("pyproject.toml").match(/^license = "(.*)"/m)[1].split(" AND ");
  const undeclared = libraries.find(({ license }) => !isMet(license ?? "", declared));
  if (undeclared) throw new Error(`\`license\` in pyproject.toml does not cover ${undeclared.name}, under ${undeclared.license}`);
  const head = "The crates that the luo program and the Python package link, on any system.\nWritten by `node licences/libraries.mjs`.";
  const text = `${head}\n\n${notices(libraries).trimEnd()}\n`;
  if (!isCheck) fs.writeFileSync(path.join(root, file), text);
  else if (read(file) !== text) throw new Error(`${file} is stale; run \`node licences/libraries.mjs\``);
}

if (fs.realpathSync(process.argv[1]) === here) main(process.argv.includes("--check"));
