// Links that carry a notebook's cells.

/** That of the command line, on the inputs of a file. */
const MOST_BYTES = 4 << 20;
const MOST_CELLS = 2000;
/** The longest addresses that they open. */
const FIREFOX = 1 << 20;
const CHROMIUM = 2 << 20;
/** Mail and chat programs cut a link that is much longer. */
const MAIL = 8000;

/** The link, and what may go wrong with it. */
export async function toLink(cells: string[]): Promise<{ link: string; warning: string }> {
  const plain = new Blob([JSON.stringify(cells)]);
  const bytes = new Uint8Array(await new Response(plain.stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const link = `${location.origin}${location.pathname}#cells=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  const size = link.length < 1e5 ? `${Math.round(link.length / 1e3)} kB` : `${(link.length / 1e6).toFixed(1)} MB`;
  const faults: [boolean, string][] = [
    [plain.size > MOST_BYTES || cells.length > MOST_CELLS, "This notebook is too long for a link, and luo would refuse it."],
    [link.length > CHROMIUM, `This link has ${size}, which is too long for browsers.`],
    [link.length > FIREFOX, `This link has ${size}, which is too long for Firefox.`],
    [link.length > MAIL, `This link has ${size}, and mail or chat may cut it.`],
  ];
  const fault = faults.find(([applies]) => applies)?.[1];
  return { link, warning: fault ? `${fault} Save gives a file to send instead.` : "" };
}

/** It throws if the link is damaged. */
export async function fromLink(packed: string): Promise<string[]> {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, out) => ((length += chunk.length) > MOST_BYTES ? out.error(new RangeError()) : out.enqueue(chunk)),
  });
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(bounded);
  const cells: unknown = await new Response(unpacked).json();
  if (!Array.isArray(cells) || cells.length > MOST_CELLS || !cells.every((own) => typeof own === "string")) throw new TypeError();
  return cells;
}
