// A notebook as a session file, and back.

import type { Cell } from "./cell";
import { type Input, isAnswered } from "./inputs";
import type { Language } from "./language";

const HEADER = "#! luo session 1";
/** This starts each line of an input that must not be replayed. */
const SET_ASIDE = /^#\|( |$)/;
const ANSWER = /^#>(\s|$)/;
/** Where the cells are not one for each input, this line starts each. */
const BOUNDARY = "#: cell";
/** An answer or a set-aside input needs a line of its own. This tells that the cell had no line break there. */
const JOINED = "#: joined";
/** With more cells than this, only empty lines part them. */
const MOST_CELLS = 500;

export interface Part {
  text: string;
  gap?: number;
  /** The inputs that were not set aside, each with its lines of answer. */
  inputs?: { text: string; answers: string }[];
}

const trimmed = (text: string): string => text.trimEnd().replace(/^\s*\n/, "");
const setAside = (line: string): string => (line ? `#| ${line}` : "#|");
const endsLine = (text: string): string => (text === "" || text.endsWith("\n") ? text : `${text}\n`);

/** A comment that the file would take for one of its own lines. */
const isReserved = (line: string): boolean => ANSWER.test(line) || SET_ASIDE.test(line) || line.startsWith("#! luo session") || [BOUNDARY, JOINED].includes(line);

/** `luo replay` ends at an error or at `quit`, and might never end an input that was stopped. */
export function isSetAside(cell: Cell, input: Input): boolean {
  const answer = cell.answerTo(input);
  if (input.fault || input.role === "Quit") return true;
  return answer ? !answer.result.succeeded : cell.halt?.cause !== undefined && isAnswered(input.role);
}

function written(cell: Cell): string {
  const { text } = cell.outline;
  const between = (from: number, to?: number) => text.slice(from, to).split("\n").map((line) => (isReserved(line) ? setAside(line) : line)).join("\n");
  let [out, cursor] = ["", 0];
  for (const input of cell.inputs) {
    out += between(cursor, input.start);
    const typed = text.slice(input.start, (cursor = input.end));
    if (isSetAside(cell, input)) {
      const before = out.replace(/[ \t]+$/, "");
      const lines = (out.slice(before.length) + typed).replace(/\n$/, "").split("\n").map(setAside);
      out = `${before === endsLine(before) ? before : `${before}\n${JOINED}\n`}${lines.join("\n")}\n`;
    } else if (input.role === "Declaration") {
      out += typed;
    } else {
      const answer = cell.answerTo(input);
      out += endsLine(typed) + (answer && isAnswered(input.role) ? answer.result.answers : "");
    }
    if (out.endsWith("\n") && !typed.endsWith("\n") && cursor < text.length) out += `${JOINED}\n`;
  }
  return trimmed(out + between(cursor));
}

export function toFile(all: Cell[], language: Language): string {
  const cells = all.filter((cell) => cell.text.trim() !== "");
  const texts = cells.map(written);
  const joined = (lead: string) => texts.map((text, at) => `${"\n".repeat(cells[at].gap ?? Math.min(at, 1))}${lead}${text}\n`).join("");
  const plain = `${HEADER}\n${joined("")}`;
  const back = fromFile(plain, language);
  const isFaithful = back.length === cells.length && back.every((part, at) => part.text === trimmed(cells[at].outline.text));
  return isFaithful ? plain : `${HEADER}\n${joined(`${BOUNDARY}\n`)}`;
}

type Kind = "starts" | "continues" | "aside" | "answer" | "boundary" | "joined" | "blank" | "prose";

interface Line {
  kind: Kind;
  text: string;
  /** The inputs that start in it. */
  inputs: string[];
}

function linesOf(file: string, language: Language): Line[] {
  const { text: all, pieces } = language.outline(file);
  let [start, next, covered, wasDeclaration] = [0, 0, 0, false];
  return all.split("\n").map((text): Line => {
    const [isInside, first] = [start < covered, next];
    start += text.length + 1;
    while (next < pieces.length && pieces[next].start < start) covered = pieces[next++].stop;
    const own = pieces.slice(first, next);
    const inputs = own.filter((piece) => piece.role !== "Comment").map((piece) => all.slice(piece.start, piece.stop));
    // Declarations that are set in under another belong with it.
    const isSetIn = wasDeclaration && own[0]?.role === "Declaration" && /^\s/.test(text);
    wasDeclaration = own.length > 0 ? own.at(-1)!.role === "Declaration" : isInside && wasDeclaration;
    if (isInside || own.length > 0) return { kind: isInside || isSetIn ? "continues" : "starts", text, inputs };
    if (SET_ASIDE.test(text)) return { kind: "aside", text: text.replace(SET_ASIDE, ""), inputs };
    if (text === BOUNDARY || text === JOINED) return { kind: text === JOINED ? "joined" : "boundary", text: "", inputs };
    return { kind: ANSWER.test(text) ? "answer" : text.trim() === "" ? "blank" : "prose", text, inputs };
  });
}

/** `parts` tells whether a line starts a cell, given the kind of the one before. */
function cut(lines: Line[], parts: (kind: Kind, before: Kind) => boolean): Part[] {
  const cells: Required<Part>[] = [];
  let [before, gap, last]: [Kind, number, { answers: string }?] = ["blank", 0];
  for (const { kind, text, inputs } of lines) {
    if (kind === "answer") {
      if (last) last.answers += `${text}\n`;
      continue;
    }
    if (kind === "blank") gap++;
    else if (kind !== "joined") {
      if (cells.length === 0 || (before !== "joined" && parts(kind, before))) cells.push({ text: "", gap, inputs: [] });
      else if (before !== "joined") cells.at(-1)!.text += "\n".repeat(gap + 1);
      const cell = cells.at(-1)!;
      cell.text += text;
      cell.inputs.push(...inputs.map((own) => ({ text: own, answers: "" })));
      [gap, last] = [0, kind === "aside" ? undefined : cell.inputs.at(-1)];
    }
    before = kind;
  }
  return cells.map((cell) => ({ ...cell, text: trimmed(cell.text) })).filter((cell) => cell.text !== "");
}

/** One cell for each input, and one for each run of comments. */
export function fromFile(file: string, language: Language): Part[] {
  const lines = linesOf(file, language).filter((line, at) => at > 0 || line.text.trimEnd() !== HEADER);
  if (lines.some((line) => line.kind === "boundary")) return cut(lines, (kind) => kind === "boundary");
  const cells = cut(lines, (kind, before) => kind === "starts" || (kind !== "continues" && kind !== before));
  return cells.length <= MOST_CELLS ? cells : cut(lines, (_, before) => before === "blank");
}

/** By its byte-order mark, or else as UTF-8, or else as Windows-1252. */
export function decoded(bytes: Uint8Array): string {
  const marked = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
