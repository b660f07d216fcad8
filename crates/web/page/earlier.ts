// The list of every notebook in this browser.

import { button, byId, element } from "./dom";
import { type Entry, entries, erase, read, sizeOf, titleOf, unkept, write } from "./storage";

interface Desk {
  /** The notebook that is open. */
  current(): string | undefined;
  open(id: string): void;
  erased(id: string): void;
}

export function listEarlier(desk: Desk): void {
  const dialog = byId<HTMLDialogElement>("shelf");

  const row = (id: string, entry: Entry): HTMLElement => {
    const [item, title] = [element("li"), titleOf(entry)];
    const name = button(title, "Open this notebook", () => (dialog.close(), desk.open(id)), "name");
    const size = unkept.has(id) ? "not kept by the browser" : `${Math.ceil(sizeOf(id) / 1000)} kB`;
    const facts = [id === desk.current() && "open now", new Date(entry.time).toLocaleString(), size, !entry.isTrusted && "from elsewhere"];
    name.append(element("small", "", facts.filter(Boolean).join(" · ")));

    const rename = () => {
      const field = Object.assign(element("input"), { value: title, ariaLabel: "Name", maxLength: 200 });
      const done = () => (write(id, { ...(read(id) ?? entry), name: field.value.trim() }), fill());
      field.addEventListener("keydown", (event) => event.key === "Enter" && (event.preventDefault(), done()));
      item.replaceChildren(field, button("Rename", "", done), button("Cancel", "", fill));
      field.focus();
      field.select();
    };
    // Cancel comes to stand where Delete was, so a double click deletes nothing.
    const confirm = () => {
      const cancel = button("Cancel", "", fill);
      item.replaceChildren(element("span", "name", `Delete “${title}” for good?`), button("Yes, delete", "", () => (erase(id), desk.erased(id), fill()), "danger"), cancel);
      cancel.focus();
    };
    item.append(name, button("Rename", "", rename), button("Delete", "", confirm));
    return item;
  };

  const fill = () => {
    const rows = entries().map(([id, entry]) => row(id, entry));
    byId("notebooks").replaceChildren(...(rows.length > 0 ? rows : [element("li", "", "A notebook comes here once you have changed it.")]));
  };
  byId("earlier").onclick = () => (fill(), dialog.showModal());
  byId("close").onclick = () => dialog.close();
  addEventListener("storage", () => dialog.open && !dialog.querySelector("input, .danger") && fill());
}
