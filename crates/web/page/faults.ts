// An error or a warning, with the cell and the line that it points at.

import type { Cell } from "./cell";
import { button, element } from "./dom";
import type { Input, Placed } from "./inputs";

export interface Place {
  cell: Cell;
  /** Those of the cell and of the line in it, from 1. */
  number: number;
  line: number;
  /** The word, as offsets into the cell's editor. */
  from: number;
  to: number;
}

/** A line is cut so many characters from the word. */
const AROUND = 60;

/** The fault lies in the nearest input with its text, from the one that met it upwards. */
export function placeOf({ within, offset = 0 }: Placed, met: Input, cells: Cell[]): Place | undefined {
  const all = cells.flatMap((cell, at) => cell.inputs.map((input) => ({ cell, input, number: at + 1 })));
  const found = all.slice(0, all.findIndex((own) => own.input === met) + 1).findLast((own) => own.input.text === within);
  if (!found) return undefined;
  const { cell, input, number } = found;
  const [read, at, { doc }] = [cell.outline.text, Math.max(0, input.start + offset), cell.view.editor.state];
  const above = read.slice(0, at).split("\n");
  const [line, column] = [doc.line(Math.min(above.length, doc.lines)), above.at(-1)!.length];
  const word = read.slice(at).match(/^([\p{L}\p{N}_]+|.)?/u)![0];
  // Pasted signs are read as plain ones of another length, so the word may stand a little aside.
  const starts = [line.text.indexOf(word, column), line.text.lastIndexOf(word, column)].filter((own) => own >= 0);
  const start = starts.sort((a, b) => Math.abs(a - column) - Math.abs(b - column))[0];
  const from = line.from + (start ?? Math.min(column, line.length));
  return { cell, number, line: line.number, from, to: start === undefined ? from : from + word.length };
}

function excerpt({ cell, from, to }: Place): HTMLElement {
  const { doc } = cell.view.editor.state;
  const [line, code] = [doc.lineAt(from), element("pre")];
  const before = doc.sliceString(Math.max(line.from, from - AROUND), from).trimStart();
  code.append(before, element("mark", "", doc.sliceString(from, to) || " "), doc.sliceString(to, Math.min(line.to, to + AROUND)));
  return code;
}

export function faultElement({ kind, message, help, source, line }: Placed, place?: Place): HTMLElement {
  const [whole, tools] = [element("div", kind === "warning" ? "fault warning" : "fault error"), element("div", "tools")];
  whole.append(element("p", "message", `${kind === "warning" ? kind : `error[${kind}]`}: ${message}`));
  if (place) whole.append(excerpt(place));
  else if (source) whole.append(element("p", "help", `in ${source}, line ${line}`));
  if (help) whole.append(element("p", "help", help));
  if (!place) return whole;

  const { cell, from, to } = place;
  tools.append(button(`Cell ${place.number}, line ${place.line}`, "Go there", () => cell.view.focus(from)));
  const insert = help?.match(/^did you mean `([\p{L}\p{N}_]+)`\?/u)?.[1];
  const word = cell.text.slice(from, to);
  // The advice may be about a word further on than the place.
  if (insert && word && message.includes(`\`${word}\``)) {
    const mend = () => cell.view.editor.dispatch({ changes: { from, to, insert } });
    tools.append(button(`Write ${insert}`, `Replace ${word} by ${insert}`, mend, "mend"));
  }
  whole.append(tools);
  return whole;
}
