// Stepping through a call on the page, and what the page keeps up to date around the viewer.
import assert from "node:assert/strict";

import {
  asStudent, button, check, open, picture, saved, sources, status, stepLine, tab, visit,
} from "./student.mjs";

const LAPTOP = { viewport: { width: 1280, height: 720 } };

async function show(page, name) {
  await tab(page, "Heap");
  await page.selectOption("#which", name);
  await button(page, "Show the heap").click();
  await page.locator("#stop:disabled").waitFor();
  await status(page, `This is the heap of ${name}`);
}

const boxesOf = (page, selector) => page.locator(selector).evaluateAll(
  (all) => all.map((one) => one.getBoundingClientRect().toJSON()));

asStudent("the editor follows the steps, and all stays in view and in place", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.eight_off);
  await show(page, "free-no-merge");
  assert.match(await stepLine(page), /after->size_and_tags &=/);
  await picture(page, "steps");
  const parts = await boxesOf(page, ".map, .variables, .cell");
  assert.ok(parts.every((one) => one.top > 0 && one.bottom <= 720 && one.right <= 1280));
  await page.getByRole("button", { name: /Origin/ }).click();
  assert.match(await stepLine(page), /UNSCALED_POINTER_ADD\(ptr, whole\)/);
  for (let presses = 0; presses < 15; presses++) {
    await page.keyboard.press("ArrowRight");
    const [line] = await boxesOf(page, ".cm-line.current");
    assert.ok(line.top > 0 && line.bottom < 720);
    assert.deepEqual(await boxesOf(page, ".map, .variables, .cell"), parts);
  }

  await open(page, sources.reference);
  await check(page, "PASS");
  await tab(page, "Heap");
  assert.match(await page.locator("#viewer").innerText(), /^You have changed the code/);
  assert.equal(await page.locator(".cm-line.current").count(), 0);
}, LAPTOP);

asStudent("a crash and an endless loop can be stepped through", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.crashing);
  await show(page, "one-block");
  assert.match(await page.locator(".deeds").innerText(), /4 bytes at 0x8, and gets no[^]*<b>hi/);
  await open(page, sources.hanging);
  await show(page, "one-block");
  assert.match(await stepLine(page), /while \(ptr != NULL\)/);
  assert.match(await page.locator(".step").innerText(), / of \d\d?$/);
}, LAPTOP);

asStudent("a long trace records the call that is asked for, and is counted", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.reference);
  await show(page, "random");
  await page.keyboard.press("End");
  await button(page, "Step through this call").click();
  await page.locator(".step", { hasText: "step 1 of" }).waitFor();
  assert.match(await page.locator(".request").innerText(), /^Request (\d+) of \1 /);

  await button(page, "Check it alone").click();
  await status(page, "PASS");
  await page.getByRole("link", { name: /^mm\.c:/ }).first().click();
  await page.locator(".counts .cm-activeLineGutter", { hasText: /^\d+,\d{3}$/ }).waitFor();
  await picture(page, "counts");
}, LAPTOP);

asStudent("a cut trace goes into My trace, and what was there is kept", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.late);
  await tab(page, "My trace");
  const requests = Array.from({ length: 30 }, (_, slot) => `a ${slot} 24\n`).join("");
  await page.fill("#own", `${requests}a 30 777\n`);
  await check(page, "FAIL");
  await button(page, "Cut down my.trace").click();
  await button(page, "Show my.trace").click();
  await status(page, "This is the heap of my.trace");
  assert.match(await page.locator(".request").innerText(), /^Request 2 of 2 .*mm_malloc\(777\)/);
  const own = await saved(page, "my.trace");
  assert.equal(own, await page.inputValue("#own"));
  assert.match(own.replace(/^#.*\n/gm, "").trim(), /^a \d+ \d+\na \d+ 777$/);
  assert.ok(own.includes("# a 29 24\n"));
});

asStudent("a situation that is pressed leaves the others, and the mark of a bug", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.slip);
  await check(page, "FAIL");
  await page.locator("#situations .pass").first().click();
  await status(page, "PASS");
  assert.equal(await page.locator("#situations button").count(), 15);
  assert.ok(await page.locator("#situations .FAIL").count() > 0);
  assert.ok(await page.locator(".cm-lintRange-error").count() > 0);
});
