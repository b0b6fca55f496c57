// The page, as a student uses it.
import assert from "node:assert/strict";

import {
  activeLine, asStudent, button, check, downloaded, goToLineWith, open, picture, saved, server,
  sources, status, stepLine, tab, visit,
} from "./student.mjs";

asStudent("write a slip, follow the line, fix it, reload, go offline, download", async (tabs) => {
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
  const origin = page.locator(".cm-lintRange-info").first().locator("..");
  const quoted = await page.locator("#printed").innerText();
  assert.ok(quoted.includes((await origin.innerText()).trim()));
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
  assert.equal(await page.locator(".cm-lintRange-error, .cm-lintRange-info").count(), 0);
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
  const viewer = page.locator("#viewer");
  await open(page, sources.slip);
  await check(page, "FAIL");
  await page.getByRole("button", { name: /^Show malloc-/ }).click();
  await status(page, "This is the heap");
  assert.match(await stepLine(page), /TAG_USED/);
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
  await open(page, `\ufeff/* mm_malloc() { */\r\n#error ${markup}\r\nint x = ;\r\n`);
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

asStudent("hiding the heap does not hang the tab", async (tabs) => {
  const page = await visit(tabs);
  await check(page, "FAIL");
  const hidings = [
    () => button(page, "Check it alone").click(),
    () => page.keyboard.press("Control+Enter"),
    () => page.getByRole("tab", { name: "Heap" }).press("ArrowLeft"),
  ];
  for (const hide of hidings) {
    await button(page, "Show malloc-exact-fit").click();
    await status(page, "This is the heap");
    await page.locator("#viewer .chart").waitFor();
    await hide();
    await page.locator("#stop:disabled").waitFor();
    await page.evaluate(() => new Promise((go) => requestAnimationFrame(() => setTimeout(go))));
    assert.ok(await page.locator("#printed").isVisible());
  }
});

const isCutOff = (locator) => locator.evaluate((one) => one.scrollWidth > one.clientWidth);
const widthOf = async (page, id) => (await page.locator(id).boundingBox()).width;

asStudent("it fits a laptop, and the split can be moved", async (tabs) => {
  const page = await visit(tabs);
  const lines = await page.locator(".cm-line").evaluateAll(
    (all) => all.map((one) => one.offsetHeight));
  assert.ok(Math.max(...lines) < 1.5 * Math.min(...lines), "a line of the skeleton wraps");
  await picture(page, "laptop");
  await open(page, sources.slip);
  await check(page, "FAIL");
  assert.ok(!await isCutOff(page.locator("#printed")) && !await isCutOff(page.locator("#report")));
  await picture(page, "laptop-report");

  const bar = await page.locator("#splitter").boundingBox();
  await page.mouse.move(bar.x + 3, 300);
  await page.mouse.down();
  await page.mouse.move(896, 300);
  await page.mouse.up();
  assert.equal(await widthOf(page, "#side"), 384);
  assert.ok(!await isCutOff(page.locator("#printed")));
  await page.locator("#splitter").press("ArrowLeft");
  const moved = await widthOf(page, "#side");
  await page.reload();
  await status(page, "Ready.");
  assert.ok(moved > 384 && await widthOf(page, "#side") === moved);

  for (const width of [900, 640]) {
    await page.setViewportSize({ width, height: 720 });
    await tab(page, "Heap");
    await button(page, "Show the heap").click();
    await status(page, "This is the heap");
    assert.ok((await page.locator("#viewer").boundingBox()).height > 550);
    await picture(page, `heap-${width}`);
  }
}, { viewport: { width: 1280, height: 720 } });

asStudent("what the assignment points to opens, or says that it needs Linux", async (tabs) => {
  const page = await visit(tabs);
  const article = page.locator("#assignment article");
  for (const [links, words] of [
    [["mm.h"], "mm_realloc"], [["memlib.h"], "mem_sbrk"],
    [["traces/short/", "traces/short/02-split.trace"], "a 0 "],
  ]) {
    for (const name of links) {
      await article.getByRole("link", { name, exact: true }).first().click();
    }
    assert.ok((await article.locator("pre").innerText()).includes(words));
    await button(page, "Back to the assignment").click();
  }
  assert.match(await article.innerText(), /needs Linux: make run/);
  await tab(page, "Worksheet");
  assert.match(await page.locator("#worksheet").innerText(), /needs Linux: mmsim/);
});

asStudent("the editor's keys do what a student expects", async (tabs) => {
  const page = await visit(tabs);
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.type("if (a) {\nb;\n}");
  assert.equal(await saved(page), "if (a) {\n    b;\n}");
  for (const key of ["Control+a", "Escape", "Tab"]) {
    await page.keyboard.press(key);
  }
  assert.ok(await page.evaluate(() => !document.activeElement.closest(".cm-content")));
  assert.equal(await saved(page), "if (a) {\n    b;\n}");

  const press = (key, code, keyCode) => page.locator(".cm-content").evaluate((editor, keys) =>
    !editor.dispatchEvent(new KeyboardEvent("keydown",
      { ...keys, ctrlKey: true, bubbles: true, cancelable: true })), { key, code, keyCode });
  for (const [save, undo] of [["S", "Z"], ["\u044b", "\u044f"]]) {
    const before = await saved(page);
    await page.locator(".cm-content").press("x");
    assert.ok(await press(save, "KeyS", 83) && await press(undo, "KeyZ", 90));
    assert.equal(await saved(page), before);
  }
});
