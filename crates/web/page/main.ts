// The toolbar, the lessons, and what the page opens on.

import { button, byId, download, element, say } from "./dom";
import { Engine } from "./engine";
import { Language } from "./language";
import { compile } from "./module";
import { type Kept, Notebook } from "./notebook";
import { current, type Entry, entries, fromLink, Shelf, toLink } from "./storage";

declare const LESSONS: { name: string; title: string; text: string }[];

const WELCOME = [
  "# How many comparisons does quicksort make?\n#\n# Type an algorithm as the textbook prints it, and ask about its cost. Change anything below, and press Shift+Enter.",
  "procedure quicksort(n : integer);\nif n > 1 then begin\n  charge n - 1;\n  k ~ uniform(1, n);   # the rank of the pivot\n  quicksort(k - 1); quicksort(n - k)\nend;",
  "mean quicksort 2..5",
  "mean quicksort n",
  "asympt quicksort",
  "plot quicksort 1..100 band",
];

/** By its byte-order mark, or else as UTF-8, or else as Windows-1252. */
function decoded(bytes: Uint8Array): string {
  const marked = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function main(): Promise<void> {
  const module = await compile();
  const language = new Language(module);
  await language.start();

  let shelf = new Shelf();
  let isKept = true;
  const notebook = new Notebook(new Engine(module), language, (kept) => {
    isKept = shelf.keep(kept);
    if (!isKept) say("This browser does not keep the cells. Use Save before you leave.");
  });
  addEventListener("beforeunload", (event) => isKept || event.preventDefault());

  const earlier = byId<HTMLSelectElement>("earlier");
  const open = (kept: Kept, entry?: Entry) => {
    if (!isKept && !confirm("The cells that are open are not kept. Replace them?")) return;
    const others = entries().filter((own) => own.isEdited && own.key !== entry?.key);
    const name = (own: Entry) => `${new Date(own.time).toLocaleString()}: ${own.cells[0].split("\n")[0].slice(0, 50)}`;
    earlier.replaceChildren(new Option("Earlier", ""), ...others.map((own) => new Option(name(own), own.key)));
    earlier.hidden = others.length === 0;
    shelf = new Shelf(entry);
    notebook.open(kept);
    scrollTo(0, 0);
  };
  const openCells = (cells: string[], isTrusted: boolean) => open({ cells, halted: [], isTrusted });
  earlier.onchange = () => entries().filter((own) => own.key === earlier.value).forEach((own) => open(own, own));

  byId("lessons").append(...LESSONS.map(({ name, title, text }) => button(name, title, () => openCells(notebook.cellsOf(text), true))));
  byId("run").onclick = () => notebook.runAll();
  byId("stop").onclick = () => notebook.stop();
  addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && notebook.stop());
  byId("add").onclick = () => notebook.addAfter();
  byId("new").onclick = () => (openCells([], true), notebook.cells[0].focus());
  byId("save").onclick = () => download("session.luo", notebook.file());

  const file = byId<HTMLInputElement>("file");
  byId("open").onclick = () => file.click();
  file.onchange = async () => {
    const text = decoded(new Uint8Array(await file.files![0].arrayBuffer()));
    file.value = "";
    if (text.includes("\0")) say("That file is not text.");
    else if (/^#! luo session (?!1\s)/.test(text)) say("A newer luo wrote that file.");
    else openCells(notebook.cellsOf(text), false);
  };

  byId("share").onclick = async () => {
    const value = await toLink(notebook.cells.map((cell) => cell.text));
    const field = Object.assign(element("input"), { value, readOnly: true, ariaLabel: "Link" });
    say("This link carries the cells: ", field);
    field.select();
    await navigator.clipboard?.writeText(value).then(() => say("Copied. This link carries the cells: ", field), () => {});
  };

  /** Whether the address had a link, which is then taken out of it, so that a reload keeps later edits. */
  const follow = async (): Promise<boolean> => {
    const packed = location.hash.match(/^#cells=(.*)/)?.[1];
    if (packed === undefined) return false;
    history.replaceState(null, "", location.pathname);
    const cells = await fromLink(packed).catch(() => undefined);
    if (cells) openCells(cells, false);
    else setTimeout(() => say("That link is damaged, or too long."));
    return cells !== undefined;
  };
  addEventListener("hashchange", follow);
  if (await follow()) return;
  const entry = current();
  if (entry) open(entry, entry);
  else openCells(WELCOME, true);
}

main().catch((error: unknown) => say(`luo could not start (${error}). It must be served over HTTP, to a recent browser.`));
