// The page runs the build that staff put up, or says that it does not.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";

import {
  asStudent, button, check, open, picture, server, sources, status, visit,
} from "./student.mjs";

const built = (name) => readFileSync(`${process.env.SITE}/${name}`);
const hashOf = (contents) => createHash("sha256").update(contents).digest("hex").slice(0, 20);

/** The files that differ in a build with another rubric, skeleton and worker. */
function nextBuild() {
  const site = JSON.parse(built("site.json"));
  const halved = (text) => text.replace("correctness_points = 60", "correctness_points = 30");
  const kit = halved(gunzipSync(built("kit.tar.gz")).toString("latin1"));
  const files = {
    "kit.tar.gz": gzipSync(Buffer.from(kit, "latin1")),
    "worker.js": `${built("worker.js")}// next\n`,
  };
  for (const [name, contents] of Object.entries(files)) {
    site.packed[name].hash = site.packed[name].unpackedHash = hashOf(contents);
  }
  files["site.json"] = JSON.stringify(
    { ...site, rubric: halved(site.rubric), skeleton: `// corrected\n${site.skeleton}` });
  files["index.html"] = String(built("index.html"))
    .replace(hashOf(built("site.json")), hashOf(files["site.json"]));
  return files;
}

async function pointsAfterReload(page) {
  await page.reload();
  await status(page, "Ready.");
  await button(page, "Grade").click();
  await status(page, "FAIL");
  return /correctness +0 \/ (\d+)/.exec(await page.locator("#printed").innerText())[1];
}

asStudent("a stale file is neither run nor stored", async (tabs) => {
  server.files = { ...nextBuild(), "kit.tar.gz": built("kit.tar.gz") };
  const page = await tabs.newPage();
  await page.goto(server.url);
  await status(page, "kit.tar.gz that is not this build's");
  server.files = nextBuild();
  assert.equal(await pointsAfterReload(page), "30");
});

asStudent("an update that is cut off leaves the stored build whole", async (tabs) => {
  const page = await visit(tabs);
  server.files = nextBuild();
  server.intercept = (name, response) => name === "kit.tar.gz" && response.destroy();
  await page.reload();
  await page.getByRole("link", { name: "Use the stored copy" }).click();
  await status(page, "Ready.");
  server.isDown = true;
  await page.goto(server.url);
  assert.equal(await pointsAfterReload(page), "60");
  assert.match(await page.locator("#stored").innerText(), /a copy of the lab that was stored/);
  await picture(page, "stored");

  Object.assign(server, { isDown: false, intercept: () => false });
  assert.equal(await pointsAfterReload(page), "30");
  assert.equal(await page.locator("#stored").count(), 0);
  server.isDown = true;
  assert.equal(await pointsAfterReload(page), "30");
});

asStudent("a login page is shown, and never stored", async (tabs) => {
  const page = await visit(tabs);
  const login = (response) => response.writeHead(200).end("<html>Log in");
  const redirect = (response) => response.writeHead(302, { Location: "/login" }).end();
  for (const answer of [redirect, login]) {
    server.intercept = (name, response) => (name === "login" ? login : answer)(response);
    await page.goto(server.url);
    assert.equal(await page.locator("body").innerText(), "Log in");
    server.isDown = true;
    await page.goto(server.url);
    await status(page, "Ready.");
    server.isDown = false;
  }
  await check(page, "FAIL");
});

asStudent("a changed skeleton or rubric is announced until that is closed", async (tabs) => {
  const page = await visit(tabs);
  await open(page, sources.slip);
  assert.equal(await page.locator("#notices").innerText(), "");
  server.files = nextBuild();
  await page.reload();
  await status(page, "Ready.");
  assert.match(await page.locator("#new-skeleton").innerText(), /the skeleton[^]*corrected/);
  assert.match(await page.locator("#new-rubric").innerText(), /correctness_points = 30/);
  await picture(page, "changed");
  await page.locator("#new-skeleton").getByRole("button").click();
  await page.reload();
  await status(page, "Ready.");
  assert.equal(await page.locator("#notices > div").getAttribute("id"), "new-rubric");
});
