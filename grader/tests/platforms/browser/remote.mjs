// Drives one Chromium for helpers/browser.py. Each line of input is a command and its arguments,
// as a JSON array. Each line of output has that command's value, or its error.
import { createInterface } from "node:readline";

import { launch } from "./serve.mjs";

const browser = await launch();
const context = await browser.newContext({ viewport: { width: 1280, height: 860 }, offline: true });
context.setDefaultTimeout(120000);
let page, logged, fetched;

const element = (selector, index) => page.locator(selector).nth(index);

/** This runs in the page. A drawing has no innerText, so its labels are joined instead. */
function visibleTexts(elements) {
  const labelsOf = (shape) => (shape.matches("text") ? [shape] : shape.querySelectorAll("text"));
  const textOf = (one) =>
    one.innerText ?? Array.from(labelsOf(one), (label) => label.textContent).join("\n");
  return elements.map((one) => (one.checkVisibility() ? textOf(one).trim() : ""));
}

const commands = {
  async openTab() {
    [page, logged, fetched] = [await context.newPage(), [], []];
    page.on("console", (message) => logged.push(message.text()));
    page.on("pageerror", (error) => logged.push(error.message));
    page.on("dialog", (dialog) => {
      logged.push(`a dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    page.on("request", (request) => {
      const isVisit = request.isNavigationRequest() && request.frame() === page.mainFrame();
      if (!isVisit) {
        fetched.push(request.url());
      }
    });
  },
  async closeTab() {
    await page.close();
    return [logged, fetched];
  },
  async visit(url) {
    await page.goto(url);
  },
  async click(selector, index) {
    await element(selector, index).click();
    await page.waitForLoadState(); // It may have been a link.
  },
  async reloadOnPhone(width, height) {
    const session = await context.newCDPSession(page);
    await session.send("Emulation.setDeviceMetricsOverride",
      { width, height, deviceScaleFactor: 1, mobile: true });
    await page.reload();
  },
  async screenshot(path) {
    await page.screenshot({ path });
  },
  count: (selector) => page.locator(selector).count(),
  texts: (selector) => page.locator(selector).evaluateAll(visibleTexts),
  isVisible: (selector, index) => element(selector, index).isVisible(),
  hover: (selector, index) => element(selector, index).hover(),
  focus: (selector, index) => element(selector, index).focus(),
  press: (key) => page.keyboard.press(key),
  evaluate: (expression) => page.evaluate(expression),
  async pdf() {
    const margin = { top: "1cm", right: "1cm", bottom: "1cm", left: "1cm" };
    return (await page.pdf({ margin })).toString("base64");
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...values] = JSON.parse(line);
  try {
    console.log(JSON.stringify({ value: await commands[name](...values) }));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }
}
await browser.close();
