// Each answer is what the cells above it give, or is marked.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { becomes, cell, enter, idle, LONG, output, retype, run, start, states, texts, TREES } from "./browser.mjs";

const { visit, close } = await start();
after(close);

/** Records the states that each cell goes through from now on. */
async function watch(page) {
  await page.evaluate(() => {
    window.seen = [...document.querySelectorAll(".cell")].map((own) => {
      const seen = [own.dataset.state];
      new MutationObserver(() => seen.at(-1) === own.dataset.state || seen.push(own.dataset.state)).observe(own, { attributes: true });
      return seen;
    });
  });
  return () => page.evaluate(() => window.seen);
}

test("a changed definition makes its answers stale at once, and they run again", async (t) => {
  const page = await visit(t);
  const [old, seen] = [await page.locator(".output svg").innerHTML(), await watch(page)];
  await retype(page, 1, (await texts(page))[1].replace("charge n - 1", "charge n + 1"));
  await page.keyboard.press("Shift+Enter");
  // C(2) = 3, and C(3) = 4 + 2/3 C(2).
  assert.match(await output(page, 2), /2\s+3\s[^]*3\s+6\s/);
  assert.notEqual(await page.locator(".output svg").innerHTML(), old);
  assert.deepEqual((await seen()).slice(2), Array(4).fill(["done", "stale", "running", "done"]));
});

test("an edit leaves alone the answers that do not depend on it", async (t) => {
  const page = await visit(t);
  await enter(page, "const K = 2;", "const L = 3;", "seq a(n) = 2K;", "count a 1", "L + 1");
  await idle(page);
  const seen = await watch(page);
  await retype(page, 0, "const K = 21;");
  assert.match(await output(page, 3), /42/);
  assert.deepEqual((await seen()).map((own) => own.includes("stale")), [true, false, true, true, false, false]);
});

test("no question answers from a definition that was broken, deleted or moved below it", async (t) => {
  const page = await visit(t);
  await enter(page, TREES, "count T 10");
  assert.match(await output(page, 1), /719/);
  await retype(page, 0, "type T = z multiset(T;  z = atom(1);");
  await idle(page);
  assert.deepEqual(await states(page), ["stale", "stale", "new"]);
  await page.keyboard.press("Tab");
  assert.match(await output(page, 1), /`T` is not defined/);
  await retype(page, 0, TREES);
  assert.match(await output(page, 1), /719/);
  await cell(page, 0).locator(".down").click();
  assert.match(await output(page, 0), /`T` is not defined/);
  await cell(page, 0).locator(".down").click();
  assert.match(await output(page, 1), /719/);
  await cell(page, 0).locator(".delete").click();
  assert.match(await output(page, 0), /`T` is not defined/);
});

test("neither Stop, a trap nor a reload loses a cell, a definition or what can be undone", async (t) => {
  const page = await visit(t);
  await enter(page, TREES, "const K = 7;\ncount T 4");
  assert.match(await output(page, 1), /4\s+4/);
  const cells = [TREES, `const K = 7;\n${LONG}\nconst K = 8;`, "undo\ncount T 10\nK"];
  await retype(page, 1, cells[1]);
  await page.keyboard.press("Shift+Enter");
  await page.getByText("1000000000 seconds").waitFor();
  await page.click("#stop");
  assert.match(await output(page, 1), /Stopped/);
  assert.doesNotMatch(await output(page, 1), /number of T/);
  await run(page, cells[2]);
  assert.match(await output(page, 2), /719[^]*const K = 7/);

  // The module's own error, as when it overflows its stack.
  await page.workers().at(-1).evaluate(() => (TextDecoder.prototype.decode = () => { throw new WebAssembly.RuntimeError("unreachable"); }) && 0);
  await run(page, "count T 3");
  assert.match(await output(page, 3), /unreachable/);
  await run(page, "count T 9");
  assert.match(await output(page, 4), /286/);

  await page.keyboard.insertText("K + 1");
  await retype(page, 0, `${TREES} const unused = 0;`);
  await page.reload();
  await cell(page, 0).waitFor();
  await page.reload();
  await idle(page);
  assert.deepEqual(await states(page), ["done", "stopped", "done", "stopped", "done", "new"]);
  await cell(page, 5).locator(".run").click();
  assert.match(await output(page, 5), /8/);
});

test("a running cell that is deleted, changed or run again blocks nothing", async (t) => {
  const page = await visit(t);
  const isAtWork = () => page.getByText("1000000000 seconds").waitFor().then(() => becomes(page, 1, "running"));
  await enter(page, TREES, LONG, "count T 10");
  await isAtWork();
  await cell(page, 1).locator(".run").click();
  await retype(page, 1, "count T 9");
  await page.keyboard.press("Control+Enter");
  assert.match(await output(page, 1), /286/);
  assert.match(await output(page, 2), /719/);

  await retype(page, 1, LONG);
  await page.keyboard.press("Control+Enter");
  await isAtWork();
  await cell(page, 1).locator(".delete").click();
  await run(page, "count T 8");
  assert.match(await output(page, 2), /115/);
});

test("a question that turns slow is ended, and waits with its old answer marked", async (t) => {
  const page = await visit(t);
  await enter(page, LONG.replace("mean long 15", ""), "mean long 3");
  await idle(page);
  await retype(page, 1, "mean long 15");
  await becomes(page, 1, "running");
  await idle(page);
  assert.match(await cell(page, 1).locator(".note").innerText(), /Stale and slow/);
  assert.equal(await cell(page, 1).locator(".output > *").getAttribute("data-standing"), "stale");
  await page.reload();
  await cell(page, 1).getByText("Slow: waits").waitFor();
});

test("`full` and `list` see what stands above them, whatever ran last", async (t) => {
  const page = await visit(t);
  await enter(page, TREES, "count T 10", "full", "list", "const K = 1;\ncount T 9");
  await idle(page);
  for (const at of [2, 3]) await cell(page, at).locator(".run").click();
  assert.match(await output(page, 2), /719/);
  assert.doesNotMatch(await output(page, 3), /K/);
});

test("`with` depends on any price, since that may bring in its symbol", async (t) => {
  const page = await visit(t);
  await enter(page, "measure other : r;", TREES, "count T 10 with r = 1");
  assert.match(await output(page, 2), /719/);
  await cell(page, 0).locator(".delete").click();
  assert.match(await output(page, 1), /`r` is neither/);
});
