// An answer as it is shown: folded where it is long, with a download for each table and picture.

import { button, download, element } from "./dom";
import type { Shown } from "./module";

/** On such a screen a plot has a smaller frame. */
export const NARROW = matchMedia("(max-width: 40rem)");

const MOST_ROWS = 40;
const FIRST_ROWS = 15;
const LAST_ROWS = 5;
const MOST_BLOCKS = 60;
const MOST_LINES = 60;
const MOST_CHARACTERS = 4000;
const MOST_IN_A_ROW = 300;
const LONG_NUMBER = /\d{81,}/g;
const SHORT_NUMBER = /^[^ ]{0,64}$/;
/** Text with a longer line is no table, and may be wrapped. */
const WIDEST_LINE = 200;

const counted = (count: number, what: string): string => `${count.toLocaleString("en")} ${what}`;

function shortened(text: string, most: number): string {
  const folded = text.replace(LONG_NUMBER, (digits) => `${digits.slice(0, 12)}…[${counted(digits.length - 20, "digits")}]…${digits.slice(-8)}`);
  const kept = folded.split("\n", MOST_LINES).join("\n").slice(0, most);
  return folded.length - kept.length < 80 ? folded : `${kept} … [${counted(folded.length - kept.length, "more characters")}]`;
}

/** Whether it left anything out. Each gap says how much. */
function fold(blocks: HTMLElement): boolean {
  const more = [...blocks.children].slice(MOST_BLOCKS);
  more.forEach((block) => block.remove());
  if (more.length > 0) blocks.append(element("p", "remark", `… [${counted(more.length, "more parts")}]`));
  let isFolded = more.length > 0;
  for (const body of blocks.querySelectorAll("tbody")) {
    const rows = [...body.rows];
    if (rows.length <= MOST_ROWS) continue;
    const gap = element("tr", "gap");
    gap.append(Object.assign(element("td", "", `… [${counted(rows.length - FIRST_ROWS - LAST_ROWS, "rows")}]`), { colSpan: rows[0].cells.length }));
    body.replaceChildren(...rows.slice(0, FIRST_ROWS), gap, ...rows.slice(-LAST_ROWS));
    isFolded = true;
  }
  for (const texts = document.createTreeWalker(blocks, NodeFilter.SHOW_TEXT); texts.nextNode(); ) {
    const text = texts.currentNode as Text;
    const short = shortened(text.data, text.parentElement?.tagName === "TD" ? MOST_IN_A_ROW : MOST_CHARACTERS);
    if (short !== text.data) [text.data, isFolded] = [short, true];
  }
  return isFolded;
}

function csv(table: HTMLTableElement): string {
  const field = ({ textContent: text }: Element) => (/[,"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return Array.from(table.rows, (row) => `${Array.from(row.cells, field).join()}\n`).join("");
}

function markEdges(port: Element): void {
  port.parentElement?.classList.toggle("has-left", port.scrollLeft > 1);
  port.parentElement?.classList.toggle("has-right", port.scrollLeft + port.clientWidth < port.scrollWidth - 1);
}

const widths = new ResizeObserver((changes) => changes.forEach(({ target }) => markEdges(target)));

/** A block that is too wide scrolls by itself, with a sign on each side that has more. */
function scrolling(block: Element): HTMLElement {
  const [frame, port] = [element("div", "scroll"), element("div")];
  port.onscroll = () => markEdges(port);
  port.append(block);
  frame.append(port);
  widths.observe(port);
  return frame;
}

function downloads(...buttons: HTMLElement[]): HTMLElement {
  const row = element("div", "tools");
  row.append(...buttons);
  return row;
}

function blocksOf(shown: Extract<Shown, { html: string } | { text: string }>): HTMLElement {
  const blocks = element("div");
  if ("text" in shown) {
    blocks.append(element("pre", "", shown.text));
    return blocks;
  }
  // The engine has escaped every text in it, and the page's policy runs no inline script.
  blocks.innerHTML = shown.html;
  blocks.querySelectorAll("figure").forEach((figure, at) => NARROW.matches && shown.narrow[at] && (figure.innerHTML = shown.narrow[at]));
  return blocks;
}

export function answerElement(shown: Shown, isWhole: boolean, session: { save(name: string): void }): HTMLElement {
  const answer = element("div", "answer");
  if ("file" in shown) answer.append(downloads(button(`Download ${shown.file}`, "", () => download(shown.file, new Uint8Array(shown.bytes)))));
  else if ("session" in shown) answer.append(downloads(button(`Download ${shown.session}`, "", () => session.save(shown.session))));
  if ("file" in shown || "session" in shown) return answer;

  const fill = (isOpen: boolean) => {
    const blocks = blocksOf(shown);
    const isFolded = !isOpen && fold(blocks);
    const parts = [...blocks.children].flatMap((block, at) => {
      // A download is made from the whole answer, so a folded number is whole in it.
      const whole = () => blocksOf(shown).children[at];
      if (block.tagName === "TABLE") {
        // A number that is wrapped reads as two, so it is only where a line could never hold it.
        block.querySelectorAll("td[style]").forEach((own) => SHORT_NUMBER.test(own.textContent) && own.removeAttribute("style"));
        return [scrolling(block), downloads(button("Download table", "As CSV", () => download("table.csv", csv(whole() as HTMLTableElement))))];
      }
      if (block.tagName === "FIGURE") {
        const svg = () => new XMLSerializer().serializeToString(whole().querySelector("svg")!);
        return [block, downloads(button("Download picture", "As SVG", () => download("picture.svg", svg())))];
      }
      if (block.tagName === "PRE" && block.textContent.split("\n").some((line) => line.length > WIDEST_LINE)) block.classList.add("wrapped");
      return block.matches("pre, .formula") ? scrolling(block) : block;
    });
    answer.replaceChildren(...parts);
    const toggle = button(isOpen ? "Fold" : "Show all", "", () => (fill(!isOpen), answer.querySelector<HTMLElement>(".fold")?.focus()), "fold");
    // It stands above the answer, where it does not move when it is pressed.
    if (isFolded || (isOpen && !isWhole)) answer.prepend(downloads(toggle));
    const text = "text" in shown && shown.whole;
    if (text) answer.append(downloads(button("Download the whole answer", "As text", () => download("answer.txt", text))));
  };
  fill(isWhole);
  return answer;
}
