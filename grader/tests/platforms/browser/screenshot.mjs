// screenshot.mjs SOURCE PICTURE: the page, at the first wrong step of that file.
import { launch, serve } from "./serve.mjs";

const [source, picture] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
await page.goto((await serve()).url);
await page.locator("#status", { hasText: "Ready" }).waitFor();
await page.locator("#file").setInputFiles(source);
await page.locator("#status", { hasText: "This is now" }).waitFor();
await page.click("#check");
await page.locator("#status", { hasText: "FAIL" }).waitFor();
await page.getByRole("button", { name: /^Show free/ }).click();
await page.locator("#status", { hasText: "This is the heap" }).waitFor();
await page.screenshot({ path: picture });
await browser.close();
