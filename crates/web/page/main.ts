// Starts the page, and gives the toolbar its actions.

import { byId, element, say } from "./dom";
import { listEarlier } from "./earlier";
import { Engine } from "./engine";
import { decoded, fromFile } from "./file";
import { Keeper } from "./keeper";
import { Language } from "./language";
import { toLink } from "./links";
import { compile } from "./module";
import { Notebook } from "./notebook";
import { Places } from "./places";

async function share(cells: string[]): Promise<void> {
  const { link, warning } = await toLink(cells);
  const field = Object.assign(element("input"), { value: link, readOnly: true, ariaLabel: "Link" });
  const words = element("span", "", warning || "This link carries the cells:");
  say(words, field);
  field.focus();
  field.select();
  await navigator.clipboard?.writeText(link).then(() => words.prepend("Copied. "), () => {});
}

async function main(): Promise<void> {
  const module = compile();
  const [engine, language] = [new Engine(module), new Language(await module)];
  await language.start();
  const notebook = new Notebook(engine, language);
  const keeper = new Keeper(notebook);
  const places = new Places(keeper, language);
  const focusFirst = () => (notebook.cells.find((cell) => !cell.isProse) ?? notebook.cells[0]).view.focus();

  byId("skip").onclick = focusFirst;
  byId("run").onclick = () => notebook.start(notebook.cells);
  byId("stop").onclick = () => notebook.stop();
  addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && !document.querySelector("dialog[open]") && notebook.stop());
  byId("add").onclick = () => notebook.addAfter();
  byId("restore").onclick = () => notebook.restore();
  byId("new").onclick = () => (places.go("#new"), focusFirst());
  byId("save").onclick = () => notebook.save("session.luo");
  byId("share").onclick = () => share(notebook.texts);
  byId("learn").onclick = () => {
    const isOpen = byId("lessons").classList.toggle("is-open");
    byId("learn").ariaExpanded = `${isOpen}`;
    if (isOpen) byId("lessons").querySelector<HTMLElement>("[aria-current]")?.focus();
  };
  listEarlier({
    current: () => keeper.id,
    open: (id) => places.go(`#notebook=${id}`),
    erased: (id) => (id === keeper.id && places.go("#start"), keeper.retry()),
  });

  const file = byId<HTMLInputElement>("file");
  byId("open").onclick = () => file.click();
  file.onchange = async () => {
    const [chosen] = file.files!;
    const text = decoded(new Uint8Array(await chosen.arrayBuffer()));
    file.value = "";
    if (text.includes("\0")) say("That file is not text.");
    else if (/^#! luo session (?!1\s)/.test(text)) say("A newer luo wrote that file.");
    else places.receive(fromFile(text, language), chosen.name);
  };

  await places.follow();
}

main().catch((error: unknown) => say(`luo could not start (${error}). It must be served over HTTP, to a recent browser.`));
