// Files, links, tabs and the browser's storage.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { deflateRawSync } from "node:zlib";
import { assertReplays, cell, enter, idle, LONG, open, output, retype, root, run, saved, start, states, status, tab, texts, TREES } from "./browser.mjs";

const { address, visit, close } = await start();
after(close);

const linkTo = (cells) => `${address}#cells=${deflateRawSync(JSON.stringify(cells)).toString("base64url")}`;
const titles = async (page) => (await page.click("#earlier"), page.locator("#notebooks .name").evaluateAll((all) => all.map((own) => own.firstChild.textContent)));

test("a saved file replays, keeps the good inputs of a bad cell, and opens as it was", async (t) => {
  const page = await visit(t);
  const cells = ["# Trees\n#> pasted", `const K = 3;\ncuont T 1\n\n${TREES}`, "count Missing 1", "# Two\ncount T 10  # ten\nK\nhelp\nquit", "(* a\n\nb *)", "count T 3; count Missing 4; K;  % c %", "const c = 1;  bad"];
  await enter(page, ...cells);
  await idle(page);
  const file = await saved(page);
  assert.match(await status(page), /cells 2, 3, 4, 6, and 7 is kept as a comment/);
  assert.match(file, /\nconst K = 3;\n#\| cuont T 1\n[^]*#> 10 {2}719/);
  assertReplays(file);
  await open(page, file);
  assert.deepEqual(await texts(page), cells);
  await page.reload();
  assert.match(await output(page, 3), /719/);
  assert.equal((await states(page))[3], "unchecked");
  assert.equal(await saved(page), file);
});

test("Save names the cells that have no current answer, and writes no old one", async (t) => {
  const page = await visit(t);
  await open(page, `#! luo session 1\nconst K = 3;\nK + 1\n#> 4\n1 + 1\n#> 2\n`);
  await retype(page, 0, "const K = 5;");
  assert.deepEqual(await states(page), ["new", "stale", "unchecked"]);
  assert.equal(await saved(page), "#! luo session 1\nconst K = 5;\nK + 1\n1 + 1\n#> 2\n");
  assert.match(await status(page), /no current answer for cell 2\./);
  await cell(page, 2).locator(".delete").click();
  await page.click("#restore");
  assert.match(await saved(page), /1 \+ 1\n#> 2\n$/);
});

test("a file from the command line has a cell for each input, and is saved as it was", async (t) => {
  const page = await visit(t);
  await open(page, `# Trees\n# and more\n${TREES}\ncount T 3\ncount T 4\n# The end\n`);
  assert.deepEqual(await texts(page), ["# Trees\n# and more", TREES, "count T 3", "count T 4", "# The end"]);
  assert.equal(await page.locator(".is-prose").count(), 2);
  const lesson = fs.readFileSync(path.join(root, "sessions/differentiation.luo"), "utf8");
  await open(page, lesson);
  await page.getByText("How large is the derivative").first().waitFor();
  assert.equal(await saved(page), lesson);
});

test("a draw keeps its seed through a reload, a link and a file", async (t) => {
  const page = await visit(t);
  await enter(page, `${TREES}  procedure p(n : integer); begin k ~ uniform(1, n); charge k end;`, "draw T 30 times 2\nsimulate p 1000");
  const drawn = await output(page, 1);
  assertReplays(await saved(page));
  await page.reload();
  await idle(page);
  await page.click("#run");
  assert.equal(await output(page, 1), drawn);
  await page.click("#share");
  const other = await visit(t, await page.locator("#status input").inputValue());
  await other.click("#run");
  assert.equal(await output(other, 1), drawn);
});

test("a law in floating point has the digits of the command line", async (t) => {
  const page = await visit(t);
  await page.click("#add");
  await run(page, "distribution quicksort 100 approx");
  await run(page, "type B = leaf | node(B, B);  leaf = atom(0);  node = atom(1);\nprocedure path(t : B);  case t of node(l, r) : begin charge size(t); path(l); path(r) end end;\ndistribution path 200 approx\nmean path 3000 approx");
  await idle(page);
  const file = await saved(page);
  assert.ok(!file.includes("#|") && file.split("\n").length > 1000);
  assertReplays(file);
});

test("two tabs see each other's changes", async (t) => {
  const first = await visit(t);
  await enter(first, "const K = 1;", "K + 1");
  const second = await tab(first.context(), address);
  await retype(second, 0, "const K = 41;");
  await first.getByText("const K = 41;").waitFor();
  assert.match(await output(first, 1), /42/);
  await run(first, "K + 2");
  await second.getByText("K + 2").waitFor();
  await first.close();
  await second.reload();
  await idle(second);
  assert.deepEqual(await texts(second), ["const K = 41;", "K + 1", "K + 2", ""]);
  assert.equal((await titles(second)).length, 1);
});

test("tabs that change a notebook at the same time each keep their own", async (t) => {
  const first = await visit(t);
  await enter(first, "# one");
  const second = await first.context().newPage();
  // As a frozen tab does, it hears nothing.
  await second.addInitScript(() => addEventListener("storage", (event) => event.stopImmediatePropagation()));
  await second.goto(address);
  await idle(second);
  await retype(first, 1, "1 + 1");
  await second.waitForFunction(() => Object.values(localStorage).some((own) => own.includes("1 + 1")));
  await retype(second, 1, "2 + 2");
  assert.match(await status(second), /Another tab/);
  for (const [page, text] of [[first, "1 + 1"], [second, "2 + 2"]]) {
    await page.reload();
    await idle(page);
    assert.deepEqual(await texts(page), ["# one", text]);
  }
});

test("a tab is told when another deletes its notebook, and can keep it", async (t) => {
  const first = await visit(t);
  await enter(first, "# Mine");
  const second = await tab(first.context(), address);
  await second.click("#earlier");
  for (const name of ["Delete", "Yes, delete"]) await second.getByRole("button", { name, exact: true }).click();
  await first.getByRole("button", { name: "Keep it" }).click();
  await first.reload();
  await idle(first);
  assert.deepEqual(await texts(first), ["# Mine", ""]);
});

test("a notebook that the last release stored opens whole", async (t) => {
  const page = await visit(t);
  const cells = ["# Old", TREES, LONG, "count T 10"];
  await page.evaluate((cells) => localStorage.setItem("luo notebook x", JSON.stringify({ cells, halted: [2], isTrusted: true, time: 1, isEdited: true })), cells);
  const again = await tab(page.context(), address);
  assert.deepEqual([await texts(again), await states(again)], [cells, ["new", "done", "stopped", "done"]]);
});

test("Earlier lists every notebook, renames one, and frees a full storage", async (t) => {
  const page = await visit(t, linkTo(["# From a link"]));
  await page.evaluate(() => {
    const entry = (length) => JSON.stringify({ cells: ["# Large", "x".repeat(length)], halted: [], isTrusted: false, time: 1 });
    for (let [length, step] = [0, 1 << 23]; step > 0; step >>= 1) {
      try {
        localStorage.setItem("luo notebook large", entry(length + step));
        length += step;
      } catch {}
    }
  });
  await enter(page, `# Mine ${"and long ".repeat(100)}`);
  assert.match(await status(page), /not kept/);
  assert.deepEqual((await titles(page)).map((own) => own.slice(0, 11)), ["Mine and lo", "From a link", "Large"]);
  const rows = page.locator("#notebooks li");
  await rows.nth(2).getByRole("button", { name: "Delete" }).dblclick();
  assert.equal(await rows.count(), 3);
  await rows.nth(2).getByRole("button", { name: "Delete" }).click();
  await page.getByRole("button", { name: "Yes, delete" }).click();
  await rows.nth(0).getByRole("button", { name: "Rename" }).click();
  await page.keyboard.type("Renamed\n");
  await page.reload();
  await idle(page);
  assert.deepEqual(await titles(page), ["Renamed", "From a link"]);
});

test("a double click deletes one cell, and every deleted cell can come back", async (t) => {
  const page = await visit(t);
  const cells = ["1", "2", "3", "4", ""];
  await page.click("#new");
  for (const [at, text] of cells.slice(0, -1).entries()) await retype(page, at, text).then(() => page.click("#add"));
  await cell(page, 1).locator(".delete").dblclick();
  assert.deepEqual(await texts(page), ["1", "3", "4", ""]);
  await cell(page, 2).locator(".delete").click();
  await cell(page, 0).locator(".delete").click();
  await page.getByRole("button", { name: "Undo" }).click();
  await page.reload();
  for (const _ of [0, 1]) await page.click("#restore");
  assert.deepEqual(await texts(page), cells);
});

test("Share warns of a link that a browser would refuse", async (t) => {
  const page = await visit(t);
  for (const [bytes, warning] of [[10, /^(Copied. )?This link carries/], [830_000, /1\.1 MB.*too long for Firefox/], [1_640_000, /2\.2 MB.*too long for browsers/]]) {
    await open(page, `# ${randomBytes(bytes).toString("base64").replace(/.{1000}/g, "$&\n# ")}`);
    await page.click("#share");
    await page.locator("#status input").waitFor();
    assert.match(await status(page), warning);
  }
});
