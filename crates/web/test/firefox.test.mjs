// The main path in Firefox. Playwright needs a build of its own, and Puppeteer drives the one that Debian has.

import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { LONG, onPath, serve } from "./browser.mjs";

const all = (page, selector, field) => page.$$eval(selector, (found, field) => found.map((own) => own[field] ?? own.dataset[field]), field);
const outputs = (page) => page.waitForSelector("#stop:disabled").then(() => all(page, ".output", "innerText"));

async function press(page, modifier, key) {
  await page.keyboard.down(modifier);
  await page.keyboard.press(key);
  await page.keyboard.up(modifier);
}

test("it answers, follows an edit, stops, reloads and shares", async (t) => {
  const { address } = await serve();
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: process.env.FIREFOX ?? onPath("firefox-esr") ?? onPath("firefox") });
  t.after(() => browser.close());
  const faults = [];
  const visit = async (url) => {
    const page = await (await browser.createBrowserContext()).newPage();
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(String(error)));
    await page.goto(url);
    await page.waitForSelector(".cell[data-state]");
    return page;
  };

  const page = await visit(address);
  assert.match((await outputs(page))[2], /29\/6/);
  assert.ok((await page.$$(".output math")).length > 0 && (await page.$$(".output svg")).length === 1);
  await page.focus(".cell:nth-child(2) .cm-content");
  for (const key of ["ArrowDown", "ArrowDown", "End"]) await page.keyboard.press(key);
  await page.keyboard.type(" charge 2;");
  await press(page, "Shift", "Enter");
  // C(2) = 3, and C(3) = 4 + 2/3 C(2).
  assert.match((await outputs(page))[2], /2\s+3\s[^]*3\s+6\s/);

  await page.click("#add");
  await page.keyboard.type(LONG.replaceAll("\n", " ").replace(" mean", "\nmean"));
  await press(page, "Shift", "Enter");
  await page.waitForFunction(() => document.body.innerText.includes("1000000000 seconds"));
  await page.click("#stop");
  await page.waitForSelector('[data-state="stopped"]');
  await page.reload();
  await page.waitForSelector(".cell[data-state]");
  const answers = await outputs(page);
  assert.deepEqual(await all(page, ".cell", "state"), ["new", ...Array(5).fill("done"), "stopped", "new"]);

  await page.click("#share");
  await page.waitForSelector("#status input");
  const other = await visit((await all(page, "#status input", "value"))[0]);
  await other.click(".cell:nth-child(3) .run");
  assert.equal((await outputs(other))[2], answers[2]);
  assert.deepEqual(faults, []);
});
