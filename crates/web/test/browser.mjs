// Serves the built site on a port of its own, and starts Chromium.

import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { chromium } from "playwright-core";

export const root = path.resolve(import.meta.dirname, "../../..");
export const site = path.join(root, "target/site");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

export async function start() {
  const server = http.createServer((request, response) => {
    const file = path.join(site, path.basename(request.url) || "index.html");
    if (!fs.existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[path.extname(file)] ?? "application/octet-stream" }).end(fs.readFileSync(file));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const onPath = process.env.PATH.split(path.delimiter).map((own) => path.join(own, "chromium")).find(fs.existsSync);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath });
  const address = `http://127.0.0.1:${server.address().port}/`;
  return { browser, address, close: () => browser.close().then(() => server.close()) };
}

/** Waits until no cell runs or waits to. */
export async function idle(page, timeout = 60_000) {
  await page.locator(".cell").first().waitFor();
  await page.locator("#stop:disabled").waitFor({ timeout });
}

export async function saved(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return fs.readFileSync(await download.path(), "utf8");
}
