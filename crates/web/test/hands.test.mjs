// By touch on a phone, and by keyboard.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { cell, enter, idle, output, PHONE, retype, run, start, texts, TREES } from "./browser.mjs";

const { address, visit, close } = await start();
after(close);

const boxes = (page, selector) =>
  page.locator(selector).evaluateAll((all) => all.filter((own) => own.checkVisibility()).map((own) => ({ name: own.textContent, ...own.getBoundingClientRect().toJSON() })));
const focused = (page) => page.evaluate(() => document.activeElement.closest(".cell")?.ariaLabel);

test("it fits a phone in the dark, with targets of 44 px and letters that can be read", async (t) => {
  const page = await visit(t, address, { ...PHONE, colorScheme: "dark" });
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(22, 25, 29)");
  await retype(page, 5, "plot quicksort, n*log(n), n^2/10, 5*n, 7*n 1..100");
  await idle(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
  const letters = await page.locator("svg text").evaluateAll((all) => all.map((own) => parseFloat(getComputedStyle(own).fontSize) * own.ownerSVGElement.getScreenCTM().a));
  assert.ok(letters.length > 10 && Math.min(...letters) >= 11, `${letters}`);
  await page.tap("#learn");
  const targets = await boxes(page, "button, header a, nav a, .cm-content");
  assert.deepEqual(targets.filter((own) => own.width < 44 || own.height < 44), []);
});

test("nothing moves under a finger", async (t) => {
  const page = await visit(t, address, PHONE);
  await cell(page, 1).locator(".cm-content").tap();
  const before = await boxes(page, ".actions button");
  await cell(page, 2).locator(".cm-content").focus();
  await page.evaluate(() => scrollTo(0, 0));
  assert.deepEqual(await boxes(page, ".actions button"), before);

  // The answer above grows while the finger is down, and after it is lifted.
  await cell(page, 3).locator(".run").evaluate((own) => own.scrollIntoView({ block: "center" }));
  await retype(page, 2, "mean quicksort 2..20");
  const button = cell(page, 3).locator(".run");
  const [place, touch] = [await button.boundingBox(), await page.context().newCDPSession(page)];
  await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x: place.x + 22, y: place.y + 22 }] });
  await page.waitForTimeout(1200);
  assert.deepEqual(await button.boundingBox(), place);
  await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await cell(page, 2).getByRole("cell", { name: "20", exact: true }).waitFor();
  assert.ok(Math.abs((await button.boundingBox()).y - place.y) <= 1);
});

test("a double tap deletes one cell", async (t) => {
  const page = await visit(t, address, PHONE);
  await cell(page, 2).locator(".delete").scrollIntoViewIfNeeded();
  const { x, y } = await cell(page, 2).locator(".delete").boundingBox();
  for (const _ of [0, 1]) await page.touchscreen.tap(x + 22, y + 22);
  assert.equal((await texts(page)).length, 5);
});

test("long answers are folded, and what is too wide scrolls with a sign", async (t) => {
  const page = await visit(t, address, PHONE);
  await retype(page, 2, "mean quicksort 20000");
  await retype(page, 3, "mean quicksort 1..500");
  await page.click("#run");
  assert.match(await output(page, 2), /\d{12}…\[8,\d{3} digits\]…\d{8}\/\d{12}…/);
  assert.match(await output(page, 3), /480 rows/);
  const heights = await boxes(page, ".output");
  assert.ok(heights[2].height < 300 && heights[3].height < 1500, JSON.stringify(heights.map((own) => own.height)));
  await cell(page, 3).locator(".scroll.has-right").waitFor();
  await cell(page, 2).getByRole("button", { name: "Show all" }).tap();
  assert.match(await output(page, 2), /\d{8000}/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
});

test("the first editor is one Tab and Enter away, and arrows cross the cells", async (t) => {
  const page = await visit(t);
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  assert.equal(await focused(page), "Cell 2");
  const path = [];
  for (const key of ["ArrowUp", "ArrowDown", "ArrowDown", "Control+End", "ArrowDown", "ArrowDown", "ArrowUp", "ArrowUp", "ArrowUp"]) {
    await page.keyboard.press(key);
    path.push((await focused(page)).slice(5));
  }
  assert.equal(path.join(""), "122234322");
});

test("Enter takes a completion, which knows parameters and variables, and leaves a whole word", async (t) => {
  const page = await visit(t);
  await enter(page, TREES.replaceAll("T", "Tree"));
  const complete = async (start) => {
    await page.keyboard.type(start);
    await page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)").waitFor();
    await page.waitForTimeout(200);
    await page.keyboard.press("Enter");
  };
  await complete("count Tr");
  await run(page, " 10");
  assert.match(await output(page, 1), /719/);
  assert.equal(await page.locator(".Command").innerText(), "count");
  await complete("procedure p(length : integer); begin total := len");
  await complete("; charge tot");
  await complete("; for");
  assert.equal((await texts(page))[2], "procedure p(length : integer); begin total := length; charge total; for\n");
});
