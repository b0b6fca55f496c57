// A student's work is never lost.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import {
  asStudent, button, check, downloaded, open, picture, saved, server, sources, status, tab, visit,
} from "./student.mjs";

const rows = (page) => page.locator("#history li");
const numbered = (number) => `// number ${number}\nvoid *mm_malloc(size_t size) {}\n`;

async function bringBack(page, row) {
  await page.click("#versions");
  await row.getByRole("button", { name: "Bring back" }).click();
  return saved(page);
}

asStudent("undo takes back only this tab's edits", async (tabs) => {
  const [first, second] = [await visit(tabs), await visit(tabs)];
  await second.locator(".cm-content").pressSequentially("two ");
  await first.locator(".cm-line", { hasText: "two " }).first().waitFor();
  await first.locator(".cm-content").press("Control+Home");
  await first.keyboard.type("one ");
  await second.locator(".cm-line", { hasText: "one two " }).waitFor();
  await second.keyboard.press("Control+z");
  await second.keyboard.press("Control+z");
  assert.equal(await saved(second), `one ${sources.skeleton}`);
});

asStudent("what is typed over can be brought back after a reload", async (tabs) => {
  const page = await visit(tabs);
  await page.locator(".cm-content").pressSequentially("// mine\n");
  await page.keyboard.press("Control+a");
  await page.keyboard.type("x");
  await page.reload();
  await status(page, "Ready.");
  assert.equal(await bringBack(page, rows(page).first()), `// mine\n${sources.skeleton}`);
});

asStudent("a full list keeps what was just replaced, and the last that passed", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.reference);
  await check(page, "PASS");
  for (let number = 0; number < 55; number++) {
    await open(page, numbered(number));
  }
  const old = await bringBack(page, rows(page).nth(49));
  await page.click("#versions");
  await button(page, "Start again from the skeleton").click();
  await status(page, "Your old code is under Versions");
  await check(page, "FAIL");
  assert.match(old, /number \d\n/);
  assert.equal(await bringBack(page, rows(page).first()), old);
  assert.equal(await bringBack(page, rows(page).filter({ hasText: "PASS" })), sources.reference);
});

asStudent("a version shows its result, and what differs from now", async (tabs) => {
  const page = await visit(tabs);
  for (const [code, verdict] of [[sources.reference, "PASS"], [sources.slip, "FAIL"]]) {
    await open(page, code);
    await check(page, verdict);
  }
  await page.click("#versions");
  assert.match(await rows(page).first().innerText(), /FAIL[^]*The same as now/);
  assert.match(await rows(page).last().innerText(), /PASS[^]*\+1 \u22120, from line \d+.*TAG_/);
  await rows(page).last().locator("summary").click();
  assert.match(await rows(page).last().locator("ins").innerText(), /\|= TAG_PRECEDING_USED;/);
  await picture(page, "differences");
});

asStudent("saving does not download, and handing in says what can go wrong", async (tabs) => {
  const page = await visit(tabs);
  let downloads = 0;
  page.on("download", () => downloads++);
  for (let presses = 0; presses < 3; presses++) {
    await page.keyboard.press("Control+s");
  }
  await status(page, "Saved in this browser");
  await downloaded(page);
  assert.equal(downloads, 1);
  assert.match(await page.locator("#handing-in").innerText(), /mm \(1\)\.c/);
  await picture(page, "handing-in");

  server.files["frame.html"] = `<iframe sandbox="allow-scripts allow-same-origin" src="."
    width=1200 height=700></iframe>`;
  await page.goto(`${server.url}frame.html`);
  const framed = page.frameLocator("iframe");
  await status(framed, "Ready.");
  await framed.locator("#download").click();
  assert.match(await framed.locator("#handing-in").innerText(), /may block downloads/);
  assert.doesNotMatch(await framed.locator("#status").innerText(), /in your downloads/);
});

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle((file) => {
    const dragged = new DataTransfer();
    dragged.items.add(new File([file.text], file.name));
    return dragged;
  }, { name, text });
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer, clientX: 200, clientY: 200 });
  await status(page, name);
}

asStudent("only an allocator in UTF-8 is opened, or dropped", async (tabs) => {
  const page = await visit(tabs);
  await open(page, `\ufeff// \ube14\ub85d\r\n${sources.slip}`);
  const mine = await saved(page);
  assert.equal(mine, `// \ube14\ub85d\n${sources.slip}`);
  for (const [text, encoding] of [["// \xba\xed\xb7\xcf\n", "latin1"], ["\ufeff", "utf16le"]]) {
    await open(page, text + sources.reference, encoding);
    await status(page, /was not opened.*Save As with the encoding UTF-8/);
  }
  for (const [name, text] of [["README.md", numbered(1)], ["Makefile", "all:\n"],
    ["header.c", "void *mm_malloc(size_t size);"]]) {
    await open(page, text, "utf8", name);
    await status(page, "no allocator");
  }
  await drop(page, "notes.txt", "Ask about coalescing.");
  assert.equal(await saved(page), mine);
  await open(page, "void *mm_malloc(size_t n) // x\r\n/** y */ {}");
  await status(page, "This is now");
  await drop(page, "dropped.c", sources.reference);
  assert.equal(await saved(page), sources.reference);
});

asStudent("a full storage is said to be, and the browser is asked to keep it", async (tabs) => {
  await tabs.addInitScript(() => Object.assign(navigator.storage ?? {}, {
    persist: async () => (window.asked = true),
  }));
  const page = await visit(tabs);
  await page.evaluate(() => {
    for (let size = 1 << 22, key = 0; size >= 1; key++) {
      try {
        localStorage.setItem(key, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await tab(page, "My trace");
  await page.fill("#own", "a 0 777\n".repeat(9));
  assert.match(await page.locator("#unsaved").innerText(), /cannot save my\.trace/);
  assert.ok(await page.evaluate(() => window.asked));
  await page.evaluate(() => localStorage.removeItem(0));
  await page.fill("#own", "a 0 8\n");
  assert.equal(await page.locator("#unsaved").count(), 0);
});

asStudent("work that 1.2.0 stored opens whole", async (tabs) => {
  const stored = JSON.parse(readFileSync(process.env.STORED_WORK));
  const page = await visit(tabs);
  await page.evaluate((all) => Object.assign(localStorage, all), stored);
  await page.reload();
  await status(page, "Ready.");
  assert.equal(await downloaded(page), stored["malloclab /lab/ mm.c"]);
  assert.equal(await page.inputValue("#own"), stored["malloclab /lab/ my.trace"]);
  const keys = Object.keys(stored).filter((key) => key.includes(" version ")).sort();
  await page.click("#versions");
  assert.ok(keys.length > 1 && await rows(page).count() === keys.length);
  await button(page, "Close").last().click();
  assert.equal(await bringBack(page, rows(page).last()), JSON.parse(stored[keys[0]]).code);
});
