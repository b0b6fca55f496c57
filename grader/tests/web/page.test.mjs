// The page, as a student uses it. test_web.py runs this, and gives it the allocators in SOURCES.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { launch, serve } from "./serve.mjs";

const sources = JSON.parse(readFileSync(process.env.SOURCES));
const { SCREENSHOTS } = process.env;
let browser;
let server;

before(async () => ([browser, server] = await Promise.all([launch(), serve()])));
after(() => browser.close());

const status = (page, words) => page.locator("#status", { hasText: words }).waitFor();
const button = (page, name) => page.getByRole("button", { name, exact: true });
const activeLine = (page) => page.locator(".cm-activeLine").textContent();
const picture = (page, name) =>
  SCREENSHOTS && page.screenshot({ path: `${SCREENSHOTS}/${name}.png` });

async function visit(context) {
  const page = await context.newPage();
  await page.goto(server.url);
  await status(page, "Ready.");
  return page;
}

/** Each test has a browser profile of its own, and fails on any error in a script. */
function asStudent(name, work, options = {}) {
  test(name, async () => {
    const viewport = { width: 1400, height: 860 };
    const context = await browser.newContext({ viewport, ...options });
    const errors = [];
    context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120000));
    context.on("weberror", (problem) => errors.push(problem.error().message));
    try {
      await work(context);
    } finally {
      server.isDown = false;
      await context.close();
    }
    assert.deepEqual(errors, []);
  });
}

async function open(page, code, encoding = "utf8") {
  const buffer = Buffer.from(code, encoding);
  await page.locator("#file").setInputFiles({ name: "mine.c", mimeType: "text/plain", buffer });
  await status(page, "mine.c");
}

async function downloaded(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(file.suggestedFilename(), "mm.c");
  return readFileSync(await file.path(), "utf8");
}

async function check(page, verdict) {
  await page.keyboard.press("Control+Enter");
  await status(page, verdict);
}

async function goToLineWith(page, code, text) {
  const line = code.split("\n").findIndex((one) => one.includes(text)) + 1;
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+Alt+g");
  await page.keyboard.type(`${line}\n`);
  return line;
}

asStudent("write a slip, follow the line, fix it, reload, go offline, download", async (tabs) => {
  server.requests.length = 0;
  const page = await visit(tabs);
  await status(page, "offline");
  await picture(page, "first");
  assert.equal(await downloaded(page), sources.skeleton);
  await check(page, "0 of 15 situations");
  assert.equal(await page.locator("#situations .to-do").count(), 15);
  await picture(page, "skeleton");

  await open(page, sources.reference);
  const line = await goToLineWith(page, sources.reference, "*boundary_tag(merged) =");
  await page.keyboard.press("End");
  await page.keyboard.type(" merged->size_and_tags += 8;");
  await page.keyboard.press("Control+Home");
  await check(page, "FAIL");
  const markedLine = page.locator(".cm-lintRange-error").first().locator("..");
  assert.match(await markedLine.innerText(), /\+= 8/);
  await picture(page, "failure");

  await page.keyboard.type("\n\n"); // The report's line numbers are now out of date.
  await page.getByRole("link", { name: `mm.c:${line}` }).last().click();
  assert.match(await activeLine(page), /\+= 8;$/);
  assert.ok(await page.locator("#stale").isVisible());
  await page.keyboard.press("End");
  for (let left = " merged->size_and_tags += 8;".length; left > 0; left--) {
    await page.keyboard.press("Backspace");
  }
  await check(page, "PASS");
  assert.equal(await page.locator("#situations .pass").count(), 15);
  assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
  await picture(page, "pass");

  server.isDown = true;
  await page.reload();
  await status(page, "offline");
  await button(page, "Grade").click();
  await status(page, "44 of 44 traces pass");
  const report = await page.locator("#printed").innerText();
  assert.match(report, /utilization +13 \/ 13[^]*Speed is measured only on Linux/);
  assert.doesNotMatch(report, /Score:/);
  await picture(page, "grade");
  assert.equal(await downloaded(page), `\n\n${sources.reference}`);

  const isForAFile = /^GET \/lab\/[\w.-]*(\?v=[0-9a-f]+)?$/;
  assert.deepEqual(server.requests.filter((request) => !isForAFile.test(request)), []);
  assert.equal(server.requests.filter((request) => request.includes("core.wasm")).length, 1);
});

asStudent("the heap is shown for the failing case, and for a trace of one's own", async (tabs) => {
  const page = await visit(tabs);
  const viewer = page.frameLocator("#viewer");
  await open(page, sources.slip);
  await check(page, "FAIL");
  await page.getByRole("button", { name: /^Show malloc-/ }).click();
  await viewer.locator("#quote a").first().click();
  assert.match(await activeLine(page), /TAG_USED/);
  await picture(page, "heap");

  await page.getByRole("tab", { name: "My trace" }).click();
  await page.fill("#own", "a 0 8\nf 0\nf 0\n");
  await picture(page, "trace");
  await check(page, "my.trace:3");
  await page.getByRole("tab", { name: "My trace" }).click();
  await page.fill("#own", "a 0 777\n");
  await button(page, "Show its heap").click();
  await viewer.getByText("mm_malloc(777)").first().waitFor();
  await page.reload();
  await status(page, "Ready.");
  assert.equal(await page.inputValue("#own"), "a 0 777\n");
});

asStudent("errors are marked, and what a file says stays text", async (tabs) => {
  const page = await visit(tabs);
  const markup = "<img src=x onerror=throw(1)>";
  await open(page, `\ufeffint fine;\r\n#error ${markup}\r\nint x = ;\r\n`, "utf16le");
  await check(page, "REJECTED");
  assert.equal(await page.locator(".cm-lint-marker-error").count(), 2);
  await page.getByRole("link", { name: "mm.c:3" }).click();
  assert.equal(await activeLine(page), "int x = ;");
  await picture(page, "error");

  await open(page, sources.slip.replace("int mm_init(void) {", `$& puts("${markup}");`));
  await page.getByRole("tab", { name: "Heap" }).click();
  await button(page, "Check it alone").click();
  await status(page, "FAIL");
  assert.ok((await page.locator("#printed").innerText()).includes(markup));
  assert.equal(await page.locator("#report img").count(), 0);
  await open(page, "%PDF-1.7");
  await status(page, "was not opened");
});

asStudent("work survives a hang, Stop and a second tab, and can be brought back", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.hanging);
  await button(page, "Check").click();
  await button(page, "Stop").click();
  await status(page, "Stopped");
  await check(page, "FAIL");
  assert.match(await page.locator("#printed").innerText(), /mm_free did not return/);

  const second = await visit(tabs);
  await second.locator(".cm-content").focus();
  await second.keyboard.type("// two\n");
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+Home");
  await page.locator(".cm-line", { hasText: "// two" }).waitFor();
  await page.keyboard.type("// one\n");
  await second.locator(".cm-line", { hasText: "// one" }).waitFor();
  assert.equal(await downloaded(second), `// one\n// two\n${sources.hanging}`);

  await page.click("#versions");
  await picture(page, "versions");
  await page.locator("#history li", { hasText: "FAIL" }).getByRole("button").click();
  assert.equal(await downloaded(page), sources.hanging);
  await page.click("#versions");
  await page.locator("#history li").first().getByRole("button").click();
  assert.match(await downloaded(page), /^\/\/ one/);
});

asStudent("a browser that can store nothing says so, and still checks", async (tabs) => {
  await tabs.addInitScript(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  });
  const page = await visit(tabs);
  await open(page, sources.reference);
  assert.ok(await page.locator("#unsaved").isVisible());
  await check(page, "PASS");
});

asStudent("the keyboard reaches everything, in a dark and narrow window", async (tabs) => {
  server.headersFor = (name) => (name.endsWith(".gz") ? { "Content-Encoding": "gzip" } : {});
  const page = await tabs.newPage();
  await page.goto(server.url);
  await page.locator("#progress").waitFor();
  await picture(page, "loading");
  await status(page, "Ready.");
  await open(page, sources.slip);
  await check(page, "FAIL");
  const reached = new Set();
  await page.locator("#check").focus();
  for (let presses = 0; presses < 40; presses++) {
    reached.add(await page.evaluate(() => document.activeElement.textContent.split(/[: ]/)[0]));
    await page.keyboard.press("Escape");
    await page.keyboard.press("Tab");
  }
  const wanted = ["Check", "Grade", "Download", "Report", "mm.c", "Show"];
  assert.deepEqual(wanted.filter((name) => !reached.has(name)), []);
  await picture(page, "narrow");
  await page.getByRole("tab", { name: "Report" }).press("ArrowLeft");
  assert.match(await page.locator("#worksheet h1").innerText(), /orksheet/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}, { colorScheme: "dark", viewport: { width: 420, height: 900 } });
