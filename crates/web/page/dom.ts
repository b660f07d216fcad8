// Elements. Text always goes in as text.

export function element<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className = "", text = ""): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

export function button(text: string, title: string, action: () => void, className = ""): HTMLButtonElement {
  const own = Object.assign(element("button", className, text), { title, onclick: action });
  // A sign is no name.
  if (text.length === 1) own.ariaLabel = title;
  return own;
}

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Tab stops only at the first so many of its buttons, and the arrow keys go among them all. */
export function roving(bar: HTMLElement, label: string, first: number): void {
  const buttons = [...bar.querySelectorAll("button")];
  Object.assign(bar, { role: "toolbar", ariaLabel: label });
  buttons.forEach((own, at) => (own.tabIndex = at < first ? 0 : -1));
  bar.onkeydown = (event) => {
    const [step, shown] = [{ ArrowLeft: -1, ArrowRight: 1 }[event.key], buttons.filter((own) => own.offsetParent)];
    if (step) shown.at((shown.indexOf(event.target as HTMLButtonElement) + step) % shown.length)?.focus();
  };
}

/** Hands a file to the browser, which saves it and never shows it. */
export function download(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Says something over the foot of the page, where it moves nothing. */
export function say(...parts: (string | Node)[]): void {
  const message = element("span");
  message.append(...parts);
  byId("status").replaceChildren(...(parts.length > 0 ? [message, button("✓", "Dismiss", () => say())] : []));
}
