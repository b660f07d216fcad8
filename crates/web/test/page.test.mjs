// The site as a whole: its size, its lessons, its errors, and what it does with a stranger's text.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { cell, downloaded, enter, idle, output, retype, root, saved, site, start, states, status, texts, TREES } from "./browser.mjs";

const { address, visit, close } = await start();
after(close);

test("it is small, has its notices, and opens on a worked example", async (t) => {
  const files = fs.readdirSync(site).filter((file) => file !== "licences.txt");
  assert.ok(files.reduce((sum, file) => sum + gzipSync(fs.readFileSync(path.join(site, file))).length, 0) < 4e6);
  assert.match(fs.readFileSync(path.join(site, "licences.txt"), "utf8"), /malachite[^]*LESSER GENERAL PUBLIC[^]*@codemirror\/view/);
  const page = await visit(t);
  assert.match(await output(page, 2), /29\/6/);
  assert.ok((await page.locator(".output math").count()) > 0 && (await page.locator(".output svg").count()) === 1);
});

test("an error names its cell and line, offers the right word, and goes away when mended", async (t) => {
  const page = await visit(t);
  await enter(page, "# Loops", "procedure p(n : integer);\nbegin i := 0;\n  whlie i ≤ n do begin charge 1; i := i + 1 end\nend;", "mean p 3");
  assert.match(await output(page, 1), /did you mean `while`[^]*Cell 2, line 3/);
  assert.equal(await cell(page, 1).locator(".cm-lintRange-error").innerText(), "whlie");
  await page.getByRole("button", { name: "Write while" }).click();
  assert.match(await output(page, 2), /3\s+4/);
  assert.equal(await page.locator(".fault, .cm-lintRange").count(), 0);

  // The fault of a question may lie in another cell, and follows that cell when it moves.
  await retype(page, 1, "\nprocedure p(n : integer); charge 1/(n - 3);");
  assert.match(await output(page, 2), /Cell 2, line 2/);
  await cell(page, 1).locator(".up").click();
  assert.match(await output(page, 2), /Cell 1, line 2/);
  assert.equal(await cell(page, 0).locator(".cm-lintRange-error").count(), 1);
});

test("no advice is a flag", async (t) => {
  const page = await visit(t);
  await enter(page, `${TREES}\ncount T 10^7`, "all T 30");
  assert.match(await output(page, 0), /`limits (time|memory) = …`/);
  assert.match(await output(page, 1), /`limits listed = …`/);
  assert.doesNotMatch(await page.locator("main").innerText(), /--|prompt/);
});

test("each table and plot has a download of what it shows, and nothing is called saved before that", async (t) => {
  const page = await visit(t);
  await enter(page, `${TREES}\ncount T 3..4\ncount T 5`, 'plot T 1..9 title "one"\nplot T 1..9 title "two"', "count T 400", "count T 6 to t.csv\nsave mine.luo");
  await idle(page);
  const each = async (at) => {
    const files = [];
    for (const button of await cell(page, at).getByRole("button", { name: "Download" }).all()) files.push(await downloaded(page, button));
    return files;
  };
  assert.deepEqual(await each(0), ["n,number of T\n3,2\n4,4\n", "n,number of T\n5,9\n"]);
  assert.deepEqual((await each(1)).map((svg) => svg.match(/^<svg[^]*<title>(\w+)/)[1]), ["one", "two"]);
  assert.match((await each(2))[0], /\n400,\d{150,}/);
  assert.doesNotMatch(await output(page, 3), /saved|wrote/);
  const [table, session] = await each(3);
  assert.match(table, /\n6,20\n/);
  assert.match(session, /^#! luo session 1\n[^]*#> 5 {2}9\n/);
});

test("a size past 32 bits is answered or refused, and never cut", async (t) => {
  const page = await visit(t);
  await enter(page, "seq a(n) = a(floor(n/2)) + 1, a(0) = 0;  seq f(n) = f(n - 1) + n, f(0) = 0;\ncount a 2^40", "count f 4294967299", "coeffs 1/(1 - z^4294967297) 1..1", `${TREES}\ndraw T 4294967299`);
  assert.match(await output(page, 0), /1099511627776\s+41/);
  assert.match(await output(page, 1), /error\[limit\]|9223372051887161350/);
  assert.match(await output(page, 2), /\n1\s+0\s/);
  assert.match(await output(page, 3), /error\[limit\]/);
});

test("a deep recursion does not overflow the browser's stack", async (t) => {
  const page = await visit(t);
  await retype(page, 2, "run quicksort 300\ndistribution quicksort 220 approx");
  await retype(page, 3, "procedure p(n : integer);  if n > 0 then begin charge 1; p(n - 1) end;\nrun p 10^5");
  await page.click("#run");
  assert.match(await output(page, 3), /100000/);
  assert.deepEqual((await states(page)).slice(2, 4), ["done", "done"]);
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
  await other.click("#earlier");
  assert.equal(await other.locator("body script, body [onerror]").count(), 0);
  assert.equal(await other.locator(".prose").first().innerText(), script);
  assert.ok((await other.locator(".output svg").textContent()).includes(script));
  await other.goto(`${address}#cells=damaged`);
  await other.getByText("That link is damaged").waitFor();
});

test("the lessons are a course, the open one is marked, and Back works", async (t) => {
  const page = await visit(t);
  await retype(page, 2, "mean quicksort 7");
  const [marked, first] = [page.locator("#lessons [aria-current]"), page.locator("#course a").first()];
  assert.match(await first.innerText(), /^Sorting, as the textbook prints it/);
  await first.click();
  assert.equal(await marked.innerText(), await first.innerText());
  await page.getByRole("link", { name: "The first screen" }).click();
  assert.deepEqual([(await texts(page))[2], await marked.innerText()], ["mean quicksort 2..5", "The first screen"]);
  await page.goBack();
  await page.getByRole("heading", { name: "Sorting, as the textbook" }).waitFor();
  await page.goBack();
  await page.getByText("mean quicksort 7").waitFor();
  assert.match(await output(page, 2), /472\/35/);
  assert.equal(await status(page), "");
});

for (const file of fs.readdirSync(path.join(root, "sessions"))) {
  test(`the lesson ${file} gives the same answers as natively`, async (t) => {
    const page = await visit(t, `${address}#new`);
    await page.locator("#lessons").getByText(path.basename(file, ".luo"), { exact: true }).click();
    await idle(page, 600_000);
    assert.deepEqual((await states(page)).filter((own) => own !== "new" && own !== "done"), []);
    assert.equal(await saved(page), fs.readFileSync(path.join(root, "sessions", file), "utf8"));
  });
}
