// What a student does on the page, for the tests of it. SOURCES has the allocators.
import assert from "node:assert/strict";
import { readFileSync, rmSync, statSync } from "node:fs";
import { after, before, test } from "node:test";

import { launch, serve } from "./serve.mjs";

export const sources = JSON.parse(readFileSync(process.env.SOURCES));
const { SCREENSHOTS, FIREFOX, DOWNLOADS } = process.env;
let browser;
export let server;

before(async () => ([browser, server] = await Promise.all([launch(), serve()])));
after(() => browser.close());

export const status = (page, words) => page.locator("#status", { hasText: words }).waitFor();
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const activeLine = (page) => page.locator(".cm-activeLine").textContent();
export const stepLine = (page) => page.locator(".cm-line.current").textContent();
export const picture = (page, name) =>
  SCREENSHOTS && page.screenshot({ path: `${SCREENSHOTS}/${name}.png` });

export async function visit(context) {
  const page = await context.newPage();
  await page.goto(server.url);
  await status(page, "Ready.");
  return page;
}

/** Each test has a browser profile of its own, and fails on any error in a script. */
export function asStudent(name, work, options = {}) {
  test(name, async () => {
    const viewport = { width: 1400, height: 860 };
    const context = await browser.newContext({ viewport, ...options });
    const errors = [];
    context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120000));
    context.on("weberror", (problem) => errors.push(problem.error().message));
    try {
      await work(context);
    } finally {
      server.reset();
      await context.close();
    }
    assert.deepEqual(errors, []);
  });
}

export async function open(page, code, encoding = "utf8", name = "mine.c") {
  const buffer = Buffer.from(code, encoding);
  await page.evaluate(() => (document.getElementById("status").textContent = ""));
  await page.locator("#file").setInputFiles({ name, mimeType: "text/plain", buffer });
  await status(page, name);
}

/** Firefox tells Playwright of no download that a script made, so this waits for the file. */
async function savedByFirefox(page) {
  const path = `${DOWNLOADS}/mm.c`;
  rmSync(path, { force: true });
  await page.click("#download");
  for (let tries = 0; tries < 600 && !statSync(path, { throwIfNoEntry: false })?.size; tries++) {
    await page.waitForTimeout(100);
  }
  return readFileSync(path, "utf8");
}

export async function downloaded(page) {
  if (FIREFOX) {
    return savedByFirefox(page);
  }
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(file.suggestedFilename(), "mm.c");
  return readFileSync(await file.path(), "utf8");
}

export async function check(page, verdict) {
  await page.keyboard.press("Control+Enter");
  await status(page, verdict);
}

export async function goToLineWith(page, code, text) {
  const line = code.split("\n").findIndex((one) => one.includes(text)) + 1;
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+Alt+g");
  await page.keyboard.type(`${line}\n`);
  return line;
}

export const saved = (page, name = "mm.c") =>
  page.evaluate((key) => localStorage.getItem(`malloclab /lab/ ${key}`), name);

export const tab = (page, name) => page.getByRole("tab", { name }).click();
