// The page of a course with its own title, picture, file and checkpoint. SITE is that course's.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { asStudent, button, open, picture, sources, status, visit } from "./student.mjs";

asStudent("the page follows the course's folder", async (tabs) => {
  const page = await visit(tabs);
  assert.equal(await page.title(), "CS 240: <b>heaps</b>");
  assert.equal(await page.locator("#title").innerText(), "CS 240: <b>heaps</b>");
  const drawing = page.getByAltText("The heap");
  await drawing.scrollIntoViewIfNeeded();
  assert.ok(await drawing.evaluate((image) => image.decode().then(() => image.naturalWidth > 100)));
  await picture(page, "course");
  const [file] = await Promise.all(
    [page.waitForEvent("download"), page.getByRole("link", { name: "our rules" }).click()]);
  assert.equal(readFileSync(await file.path(), "utf8"), "Work alone.");

  await open(page, sources.reference);
  await button(page, "Grade the checkpoint").click();
  await status(page, "Score: 20/20");
  assert.match(await page.locator("#printed").innerText(), /heaps<\/b>, revision \w{7}/);
  await page.setViewportSize({ width: 640, height: 720 });
  await picture(page, "course-half");
});
