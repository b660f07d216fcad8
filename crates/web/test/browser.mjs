// Serves the built site on a port of its own, starts Chromium, and does what a user does there.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";

export const root = path.resolve(import.meta.dirname, "../../..");
export const site = path.join(root, "target/site");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

export const PHONE = { viewport: { width: 375, height: 700 }, hasTouch: true, isMobile: true };
export const TREES = "type T = z multiset(T);  z = atom(1);";
/** It runs 15! inputs. */
export const LONG = `type S = sequence(key);  key = Latom(1);
procedure long(s : S);  for i := 2 to card(s) do if s[i] < s[1] then charge 1;
limits time = 10^9
mean long 15`;

export const onPath = (name) => process.env.PATH.split(path.delimiter).map((own) => path.join(own, name)).find(fs.existsSync);

export async function serve() {
  const server = http.createServer((request, response) => {
    const file = path.join(site, path.basename(request.url) || "index.html");
    if (!fs.existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[path.extname(file)] ?? "application/octet-stream" }).end(fs.readFileSync(file));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return { server: server.unref(), address: `http://127.0.0.1:${server.address().port}/` };
}

export async function start() {
  const { server, address } = await serve();
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium") });

  /** A new user's page, which may ask for nothing from elsewhere and throw nothing. */
  async function visit(t, url = address, options = {}) {
    const [context, faults] = [await browser.newContext(options), []];
    context.on("request", (own) => own.url().startsWith(address) || /^(blob|data):/.test(own.url()) || faults.push(own.url()));
    context.on("weberror", (error) => faults.push(String(error.error().stack)));
    context.on("dialog", (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
    t.after(async () => (await context.close(), assert.deepEqual(faults, [])));
    return tab(context, url);
  }
  return { browser, address, visit, close: () => browser.close().then(() => server.close()) };
}

export async function tab(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  await idle(page);
  return page;
}

/** Waits until no cell runs or is about to. */
export async function idle(page, timeout = 90_000) {
  await page.locator(".cell").first().waitFor();
  await page.locator("#stop:disabled").waitFor({ timeout });
}

export const cell = (page, at) => page.locator(".cell").nth(at);
export const output = async (page, at) => (await idle(page), cell(page, at).locator(".output").innerText());
export const states = (page) => page.locator(".cell").evaluateAll((all) => all.map((own) => own.dataset.state));
export const status = (page) => page.locator("#status").innerText();
export const becomes = (page, at, state) => cell(page, at).and(page.locator(`[data-state="${state}"]`)).waitFor();

export const texts = (page) =>
  page.locator(".cm-content").evaluateAll((all) => all.map((own) => [...own.children].map((line) => (line.querySelector(".cm-placeholder") ? "" : line.textContent)).join("\n")));

/** Puts a text in place of a cell's, and does not run it. */
export async function retype(page, at, text) {
  await cell(page, at).locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await (text ? page.keyboard.insertText(text) : page.keyboard.press("Delete"));
}

/** Types in the last cell, and runs it. */
export async function run(page, text) {
  await page.locator(".cm-content").last().focus();
  await page.keyboard.insertText(text);
  await page.keyboard.press("Shift+Enter");
}

/** A new notebook with these cells, each run from the keyboard. */
export async function enter(page, ...cells) {
  await page.click("#new");
  for (const own of cells) await run(page, own);
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return fs.readFileSync(await download.path(), "utf8");
}

export const saved = (page) => downloaded(page, page.locator("#save"));

export async function open(page, text) {
  await page.setInputFiles("#file", { name: "opened.luo", mimeType: "text/plain", buffer: Buffer.from(text) });
  await page.getByText("wait until you run them").waitFor();
}

/** The command line that `cargo test` builds, with a file of this text as its last argument. */
export function luo(words, text) {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), "luo"));
  fs.writeFileSync(path.join(directory, "a.luo"), text);
  const done = spawnSync(path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/luo"), [...words, "a.luo"], { cwd: directory, encoding: "utf8" });
  fs.rmSync(directory, { recursive: true });
  assert.ifError(done.error);
  return done;
}

export function assertReplays(file) {
  const { status, stdout, stderr } = luo(["replay", "--check"], file);
  assert.equal(status, 0, `${file}\n${stdout}${stderr}`);
}
