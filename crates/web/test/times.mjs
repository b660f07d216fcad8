// The time to a first answer, and that of some lessons beside the release build's: `node test/times.mjs`.

import { execFileSync } from "node:child_process";
import path from "node:path";
import { idle, root, start } from "./browser.mjs";

const { browser, address, close } = await start();

async function best(work) {
  const times = [];
  for (let run = 0; run < 3; run++) {
    const page = await browser.newPage();
    const timed = await work(page);
    const before = performance.now();
    await timed();
    times.push((performance.now() - before) / 1000);
    await page.close();
  }
  return Math.min(...times);
}

const first = await best((page) => () => page.goto(address).then(() => page.locator(".output table").first().waitFor()));
console.log(`first answer: ${first.toFixed(2)} s\n| lesson | browser | native | ratio |\n| --- | --- | --- | --- |`);
for (const name of ["differentiation", "quicksort", "heights"]) {
  const there = await best(async (page) => {
    await page.goto(address).then(() => idle(page));
    return () => page.locator("#lessons").getByText(name, { exact: true }).click().then(() => idle(page));
  });
  const native = await best(() => () => execFileSync(path.join(root, "target/release/luo"), ["replay", "--check", path.join(root, `sessions/${name}.luo`)]));
  console.log(`| ${name} | ${there.toFixed(1)} | ${native.toFixed(1)} | ${(there / native).toFixed(1)} |`);
}
await close();
