// The built site, as a user drives it. The command line is the one that `cargo test` builds.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { idle, root, saved, site, start } from "./browser.mjs";

const { browser, address, close } = await start();
after(close);

const TREES = "type T = z multiset(T);  z = atom(1);";
/** It runs 15! inputs. */
const LONG = `type S = sequence(key);  key = Latom(1);
procedure p(s : S);  for i := 2 to card(s) do if s[i] < s[1] then charge 1;
limits time = 10^9
mean p 15`;

/** A new user's page, which may ask for nothing from elsewhere and throw nothing. */
async function visit(t, url = address, options = {}) {
  const context = await browser.newContext(options);
  const [page, faults] = [await context.newPage(), []];
  context.on("request", (own) => own.url().startsWith(address) || /^(blob|data):/.test(own.url()) || faults.push(own.url()));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("dialog", (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  t.after(async () => (await context.close(), assert.deepEqual(faults, [])));
  await page.goto(url);
  await idle(page);
  return page;
}

/** A new notebook with these cells, each run from the keyboard. */
async function enter(page, ...cells) {
  await page.click("#new");
  for (const cell of cells) await run(page, cell);
}

async function run(page, text) {
  await page.locator(".cm-content").last().focus();
  await page.keyboard.insertText(text);
  await page.keyboard.press("Shift+Enter");
}

const texts = (page) => page.locator(".cm-content").evaluateAll((all) => all.map((own) => [...own.children].map((line) => (line.querySelector(".cm-placeholder") ? "" : line.textContent)).join("\n")));
const output = async (page, at) => (await idle(page), page.locator(".output").nth(at).innerText());

test("it is small, has its notices, and opens on a worked example", async (t) => {
  const downloaded = fs.readdirSync(site).filter((file) => file !== "licences.txt");
  assert.ok(downloaded.reduce((sum, file) => sum + gzipSync(fs.readFileSync(path.join(site, file))).length, 0) < 4e6);
  assert.match(fs.readFileSync(path.join(site, "licences.txt"), "utf8"), /malachite[^]*LESSER GENERAL PUBLIC[^]*@codemirror\/view/);
  const page = await visit(t);
  assert.match(await output(page, 2), /29\/6/);
  assert.ok((await page.locator(".output math").count()) > 0 && (await page.locator(".output svg").count()) === 1);
});

test("typing is coloured and completed, and an error is marked in place", async (t) => {
  const page = await visit(t);
  await enter(page, "type Tree = z multiset(Tree);  z = atom(1);");
  await idle(page);
  await page.keyboard.type("count Tr");
  await page.locator(".cm-tooltip-autocomplete").waitFor();
  await page.waitForTimeout(200);
  await page.keyboard.press("Tab");
  await run(page, " 10");
  assert.match(await output(page, 1), /719/);
  assert.equal(await page.locator(".Command").innerText(), "count");
  await run(page, "count Tree 1\ncount Trees 3");
  assert.match(await output(page, 2), /did you mean `Tree`/);
  assert.equal(await page.locator(".cm-lintRange-error").innerText(), "Trees");
});

test("neither Stop, a trap nor a reload loses a cell or a definition", async (t) => {
  const page = await visit(t);
  const cells = [TREES, `const K = 7;\n${LONG}`, "count T 10\nK"];
  await enter(page, ...cells.slice(0, 2));
  await page.locator(".output >> text=1000000000 seconds").waitFor();
  await page.click("#stop");
  assert.match(await output(page, 1), /Stopped/);
  await run(page, cells[2]);
  assert.match(await output(page, 2), /719[^]*const K = 7/);

  // The module's own error, as when it overflows its stack.
  await page.workers().at(-1).evaluate(() => (TextDecoder.prototype.decode = () => { throw new WebAssembly.RuntimeError("unreachable"); }) && 0);
  await run(page, "count T 3");
  assert.match(await output(page, 3), /unreachable/);
  await run(page, "count T 9");
  assert.match(await output(page, 4), /286/);

  await page.keyboard.type("not run yet");
  await page.reload();
  assert.match(await output(page, 4), /286/);
  assert.deepEqual(await texts(page), [...cells, "count T 3", "count T 9", "not run yet"]);
});

test("a size past 32 bits is answered or refused, and never cut", async (t) => {
  const page = await visit(t);
  await enter(page, "seq a(n) = a(floor(n/2)) + 1, a(0) = 0;  seq f(n) = f(n - 1) + n, f(0) = 0;\ncount a 2^40", "count f 4294967299", `${TREES}\ndraw T 4294967299`, "coeffs 1/(1 - z^4294967297) 1..1");
  assert.match(await output(page, 0), /1099511627776\s+41/);
  assert.match(await output(page, 1), /error\[limit\]|9223372051887161350/);
  assert.match(await output(page, 2), /error\[limit\]/);
  assert.match(await output(page, 3), /\n1\s+0\s*$/);
});

test("a saved file replays on the command line, and opens again whole", async (t) => {
  const page = await visit(t);
  const cells = ["# Trees", TREES, "count Missing 1", "count T 10", "draw T 6 seed 1"];
  await enter(page, ...cells);
  await idle(page);
  const file = path.join(fs.mkdtempSync(path.join(os.tmpdir(), "luo")), "a.luo");
  t.after(() => fs.rmSync(path.dirname(file), { recursive: true }));
  fs.writeFileSync(file, await saved(page));
  assert.match(fs.readFileSync(file, "utf8"), /#> 10 {2}719/);
  execFileSync(path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/luo"), ["replay", "--check", file]);
  await page.setInputFiles("#file", file);
  await page.locator("text=wait until you run them").waitFor();
  assert.deepEqual(await texts(page), cells);
  assert.equal(await page.locator("#earlier option").count(), 2);
});

test("a link waits for a click, and its text stays text", async (t) => {
  const page = await visit(t);
  const script = "<script>alert(1)</script><img src=x onerror=alert(2)>";
  await enter(page, `# ${script}`, `${TREES} # ${script}\nshow T`, `plot T 1..9 title "${script}"`, `type \`${script}\` = z;\ncount "${script}"`);
  await idle(page);
  await page.click("#share");
  const other = await visit(t, await page.locator("#status input").inputValue());
  await other.reload();
  await idle(other);
  assert.deepEqual([await texts(other), await other.locator(".output > *").count()], [await texts(page), 0]);
  await other.click("#run");
  await idle(other);
  assert.equal(await other.locator("main script, main [onerror]").count(), 0);
  assert.equal(await other.locator(".prose").first().innerText(), script);
  assert.ok((await other.locator(".output svg").textContent()).includes(script));
  await other.goto(`${address}#cells=damaged`);
  await other.locator("text=That link is damaged").waitFor();
});

test("it fits a phone in the dark", async (t) => {
  const page = await visit(t, address, { viewport: { width: 375, height: 700 }, colorScheme: "dark" });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(22, 25, 29)");
});

for (const file of fs.readdirSync(path.join(root, "sessions"))) {
  test(`the lesson ${file} gives the same answers as natively`, async (t) => {
    const page = await visit(t);
    await page.locator("#lessons").getByText(path.basename(file, ".luo"), { exact: true }).click();
    await idle(page, 600_000);
    assert.equal(await saved(page), fs.readFileSync(path.join(root, "sessions", file), "utf8"));
  });
}
