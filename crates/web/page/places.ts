// What the address names: the first screen, a lesson, a notebook of this browser, or the cells of a link.

import { byId, element, say } from "./dom";
import { fromFile, type Part } from "./file";
import type { Keeper } from "./keeper";
import type { Language } from "./language";
import { fromLink } from "./links";
import { entries, lastUsed } from "./storage";

declare const LESSONS: { name: string; title: string; text: string }[];

const WELCOME = [
  "# How many comparisons does quicksort make?\n#\n# Type an algorithm as the textbook prints it, and ask about its cost. Change anything below, and press Shift+Enter.",
  "procedure quicksort(n : integer);\nif n > 1 then begin\n  charge n - 1;\n  k ~ uniform(1, n);   # the rank of the pivot\n  quicksort(k - 1); quicksort(n - k)\nend;",
  "mean quicksort 2..5",
  "mean quicksort n",
  "asympt quicksort",
  "plot quicksort 1..100 band",
];

export class Places {
  /** The address of what is open. */
  private shown = "";

  constructor(
    private keeper: Keeper,
    private language: Language,
  ) {
    keeper.onrecord = (id) => this.settle(`#notebook=${id}`);
    addEventListener("popstate", () => void this.follow());
    const item = ({ name, title }: (typeof LESSONS)[number]) => {
      const [row, link] = [element("li"), Object.assign(element("a", "", title), { href: `#lesson=${name}` })];
      link.append(element("small", "", name));
      row.append(link);
      return row;
    };
    byId("course").append(...LESSONS.map(item));
    for (const link of document.querySelectorAll<HTMLAnchorElement>("#lessons a, h1 a")) {
      link.onclick = (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        this.go(link.hash);
      };
    }
  }

  private settle(address: string): void {
    history.replaceState(null, "", (this.shown = address));
    const marked = this.keeper.lesson ? `#lesson=${this.keeper.lesson}` : address;
    document.querySelectorAll<HTMLAnchorElement>("#lessons a").forEach((link) => (link.ariaCurrent = link.hash === marked ? "page" : null));
  }

  private arrive(address: string): void {
    this.settle(this.keeper.id ? `#notebook=${this.keeper.id}` : address);
    byId("lessons").classList.remove("is-open");
    byId("learn").ariaExpanded = "false";
    scrollTo(0, 0);
  }

  go(address: string): void {
    if (address !== location.hash) history.pushState(null, "", address);
    this.enter(address);
  }

  /** Opens the cells of a file. */
  receive(parts: Part[], name: string): void {
    history.pushState(null, "", location.hash);
    this.keeper.begin(parts, false, { name });
    this.arrive("");
  }

  private enter(address: string): void {
    const [, kind, name] = address.match(/^#(\w*)=?(.*)/) ?? [];
    const lesson = kind === "lesson" ? LESSONS.find((own) => own.name === name) : undefined;
    const id = kind === "notebook" ? name : ["start", "new", "lesson"].includes(kind) ? undefined : lastUsed();
    if (lesson) this.keeper.begin(fromFile(lesson.text, this.language).map(({ text, gap }) => ({ text, gap })), true, { lesson: name });
    else if (kind === "new") this.keeper.begin([], true);
    else if (id === undefined || !this.keeper.open(id)) {
      this.keeper.begin(WELCOME.map((text) => ({ text })), true);
      if (kind === "notebook") say("That notebook is not in this browser. Share makes a link that carries its cells.");
      address = "#start";
    }
    this.arrive(address);
  }

  /** A link gives way to the address of its record, so that a reload keeps later edits. */
  async follow(): Promise<void> {
    const packed = location.hash.match(/^#cells=(.*)/)?.[1];
    if (packed === undefined) return this.shown && location.hash === this.shown ? undefined : this.enter(location.hash);
    const cells = await fromLink(packed).catch(() => undefined);
    if (!cells) {
      if (this.shown) this.settle(this.shown);
      else this.enter("");
      return say("That link is damaged, or too long.");
    }
    const twin = entries().find(([, own]) => !own.isTrusted && JSON.stringify(own.cells) === JSON.stringify(cells));
    if (twin) this.keeper.open(twin[0]);
    else this.keeper.begin(cells.map((text) => ({ text })), false);
    this.arrive("");
  }
}
