// The inputs of a notebook, and what each answer depends on.
//
// What an input does to the session does not depend on any answer. So an answer is a function of the texts of its own
// input and of some above it. A digest of those is its key, and an answer is current exactly when its key is.

import type { Outline, Piece, Role } from "./language";
import type { Fault, Shown } from "./module";

export interface Input extends Piece {
  text: string;
  words: string[];
  /** Of the inputs that its answer depends on. */
  key: string;
  /** Of all that have changed the session. An error depends on those, since it may suggest any name. */
  wideKey: string;
}

/** A fault with the text of the input that it lies in, since that input may move. */
export interface Placed extends Fault {
  within?: string;
  offset?: number;
}

export type Output = Shown | { fault: Placed };

export interface Result {
  outputs: Output[];
  succeeded: boolean;
  /** Its lines in a session file. */
  answers: string;
}

/** A formula's variables are no names, unless a declaration makes them so. */
const ALWAYS_READ = ["z", "n"];

export const changesSession = (role: Role): boolean => ["Declaration", "Revision", "Limits"].includes(role);
export const isAnswered = (role: Role): boolean => role === "Question" || role === "Survey";

/** An indexed or a quoted name is known by its words. Digits may be a factor, as in `2K`. */
function wordsOf(text: string): string[] {
  const words = text.match(/[\p{L}\p{N}\p{XID_Continue}]+/gu) ?? [];
  const afterNumber = (word: string) => [word, word.replace(/^[\d_]+/, ""), word.replace(/^\d+(_\d+)*([eE]\d+)?/, "")];
  return [...new Set([...words.flatMap(afterNumber).filter(Boolean), ...(text.match(/`[^`\n]*`/g) ?? [])])];
}

/** 96 bits, from three multiplicative hashes. */
export function digest(text: string): string {
  const lane = (factor: number) => {
    let state = factor;
    for (let at = 0; at < text.length; at++) {
      state = Math.imul(state ^ text.charCodeAt(at), factor);
      state ^= state >>> 15;
    }
    return (state >>> 0).toString(36);
  };
  return [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35].map(lane).join(".");
}

export function offsetOf(text: string, { line = 1, column = 1 }: Fault): number {
  const lines = text.split("\n");
  const before = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}

export function inputsOf({ text, pieces }: Outline): Input[] {
  const input = (piece: Piece): Input => {
    const own = text.slice(piece.start, piece.stop);
    const fault: Placed | null = piece.fault && { ...piece.fault, within: own, offset: offsetOf(text, piece.fault) - piece.start };
    return { ...piece, fault, text: own, words: wordsOf(own), key: "", wideKey: "" };
  };
  return pieces.filter((piece) => piece.role !== "Comment").map(input);
}

/** Gives each input its keys. */
export function link(inputs: Input[]): void {
  const declaring = new Map<string, number[]>();
  const digests = inputs.map((input) => digest(input.text));
  // Digests of the changes so far, of those that no question escapes, and of the questions.
  let [all, settled, asked, isRevised] = ["", "", "", false];

  /** The declarations of its words, those of their words, and so on. */
  const read = (input: Input): string => {
    const [words, found] = [new Set([...input.words, ...ALWAYS_READ]), new Set<number>()];
    for (const word of words) {
      for (const at of declaring.get(word) ?? []) {
        if (!found.has(at)) inputs[at].words.forEach((own) => words.add(own));
        found.add(at);
      }
    }
    return [...found].sort((a, b) => a - b).map((at) => digests[at]).join();
  };

  inputs.forEach((input, at) => {
    const { role } = input;
    input.wideKey = digest(`all ${all} ${digests[at]} ${role === "Full" ? asked : ""}`);
    if (role === "Unreadable") input.key = digest(JSON.stringify(input.fault, ["message", "help", "within", "offset"]));
    else if (role === "Declaration" || role === "Question") input.key = digest(`some ${settled} ${read(input)} ${digests[at]}`);
    else input.key = input.wideKey;

    if (isAnswered(role)) asked = digest(asked + input.wideKey);
    if (changesSession(role)) all = input.wideKey;
    if (role === "Limits") settled = digest(settled + digests[at]);
    // A lesson that `examples` loads may use any name, so after a revision every declaration counts.
    isRevised ||= role === "Revision";
    if (isRevised) settled = all;
    for (const word of input.defines.flatMap(wordsOf)) declaring.set(word, [...(declaring.get(word) ?? []), at]);
  });
}
