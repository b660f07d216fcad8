// Random edits, runs, stops and reloads. Then every answer that is shown as current must be the command line's,
// from the top of the notebook. `SEEDS=100 npm test` tries more.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertReplays, cell, enter, idle, LONG, luo, retype, saved, start, status } from "./browser.mjs";

const { address, visit, close } = await start();
after(close);

const STEPS = 30;
const SLOW = LONG.split("\n").at(-1);

function generator(seed) {
  let state = seed;
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
  const pick = (...choices) => choices[below(choices.length)];
  const name = () => pick("K", "L");
  const definition = () =>
    pick(
      `const ${name()} = ${1 + below(9)};`,
      `const L = ${1 + below(9)} + K;`,
      `seq a(n) = ${1 + below(3)}${name()} + a(n - 1), a(0) = ${below(9)};`,
      `procedure p(n : integer); begin step; charge ${name()} * n end;`,
      `measure step : ${below(9)};`,
      `type W = sequence(${pick("x", "x | y")});  x, y = atom(${1 + below(2)});`,
      pick("undo", `forget ${name()}`, "const K = ;", "reset", "y = atom(3);"),
    );
  const question = () => pick(`count a ${below(9)}`, `mean p ${below(9)}`, `count W ${below(9)}`, `${name()} + 0`, "count a 2..3", "list");
  const text = () => Array.from({ length: 1 + below(2) }, () => pick(definition, question)()).join("\n");
  return { below, pick, text };
}

const squeezed = (text) => text.replace(/\s+/g, " ").trim();

/** What the command line answers in each cell, and how many of its inputs fail. The slow question is left out. */
function replayed(cells) {
  // The answer to this question parts the cells.
  const file = cells.map((text) => `${text.replace(SLOW, "")}\ncoeffs z^2 777..777\n`).join("");
  const errors = luo(["run", "--keep-going", "--json"], file).stdout.split(/^.*"n":777,.*\n/m).map((own) => own.match(/^\{"error"/gm)?.length ?? 0);
  return luo(["run", "--keep-going"], file).stdout.split(/ *n +coefficient of z\^2\n777 +0\n/).map((own, at) => ({ text: squeezed(own), errors: errors[at] }));
}

/** How many cells it compared. It looks at one instant, while work may be going on. */
async function compare(page, log) {
  const shown = await page.locator(".cell").evaluateAll((all) =>
    all.map((own) => ({
      source: [...own.querySelectorAll(".cm-line")].map((line) => (line.querySelector(".cm-placeholder") ? "" : line.textContent)).join("\n"),
      state: own.dataset.state,
      parts: [...own.querySelectorAll('.answer[data-standing="current"] > :not(.tools)')].map((part) => part.innerText),
      errors: own.querySelectorAll(".fault.error").length,
    })),
  );
  const wanted = replayed(shown.map((own) => own.source));
  shown.forEach(({ state, parts, errors }, at) => {
    const context = `cell ${at + 1} of ${JSON.stringify(shown, null, 1)} after ${log.join(", ")}`;
    if (state === "done" || state === "failed") assert.deepEqual({ text: squeezed(parts.join(" ")), errors }, wanted[at], context);
    else assert.ok(parts.every((part) => wanted[at].text.includes(squeezed(part))), context);
  });
  return shown.filter((own) => own.parts.length > 0).length;
}

for (let seed = 1; seed <= Number(process.env.SEEDS ?? 4); seed++) {
  test(`seed ${seed}`, async (t) => {
    const [page, { below, pick, text }, log] = [await visit(t, `${address}#new`), generator(seed * 7919), []];
    await enter(page, "const K = 1;  const L = 2;", "seq a(n) = K + a(n - 1), a(0) = 0;", "count a 5", ...Array.from({ length: 5 }, text));
    const actions = {
      edit: (at) => retype(page, at, text()),
      editAndRun: (at) => retype(page, at, text()).then(() => page.keyboard.press("Control+Enter")),
      run: (at) => cell(page, at).locator(".run").click(),
      add: (at) => cell(page, at).locator(".add").click().then(() => actions.editAndRun(at + 1)),
      slow: (at) => retype(page, at, `${LONG}\n${text()}`).then(() => page.keyboard.press("Control+Enter")),
      move: (at) => cell(page, at).locator(pick(".up", ".down")).click(),
      remove: (at) => cell(page, at).locator(".delete").click(),
      restore: async () => (await page.locator("#restore").isVisible()) && page.click("#restore"),
      stop: () => page.keyboard.press("Escape"),
      reload: () => page.reload().then(() => cell(page, 0).waitFor()),
      wait: () => page.waitForTimeout(700),
    };
    let compared = 0;
    for (let step = 0; step < STEPS; step++) {
      const [action, at] = [pick(...Object.keys(actions), "edit", "editAndRun", "stop", "wait"), below(await page.locator(".cell").count())];
      log.push(`${action} ${at + 1}`);
      await actions[action](at);
      if (step % 3 === 2) compared += await compare(page, log);
    }
    await page.keyboard.press("Escape");
    await idle(page);
    compared += await compare(page, log);
    assert.ok(compared >= 5, `only ${compared} answers were compared`);
    const file = await saved(page);
    if (!/no current answer/.test(await status(page))) assertReplays(file);

    // With the slow question gone, every cell can have its answer.
    for (const [at, own] of (await page.locator(".cm-content").allInnerTexts()).entries()) {
      if (own.includes(SLOW)) await retype(page, at, text());
    }
    await page.click("#run");
    await idle(page);
    await compare(page, log);
    assertReplays(await saved(page));
  });
}
