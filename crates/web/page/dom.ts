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

/** Hands a file to the browser, which saves it and never shows it. */
export function download(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Says something under the toolbar. */
export function say(...parts: (string | Node)[]): void {
  byId("status").replaceChildren(...parts);
}
