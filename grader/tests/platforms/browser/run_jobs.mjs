// run_jobs.mjs JOBS OUTCOMES: gives each job to the page's own worker, in Chromium, and times it.
import { readFileSync, writeFileSync } from "node:fs";

import { launch, serve } from "./serve.mjs";

async function runAll(jobs) {
  const worker = new Worker("worker.js", { type: "module" });
  const ask = (question) => new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => {
      if (data.kind === "failed") {
        reject(new Error(data.reason));
      } else if (data.kind !== "progress") {
        resolve(data);
      }
    };
    worker.postMessage(question);
  });
  await ask({ kind: "load", packed: (await (await fetch("site.json")).json()).packed });
  const outcomes = [];
  for (const job of jobs) {
    const start = performance.now();
    const { outcome } = await ask({ kind: "run", job });
    outcomes.push({ ...outcome, seconds: (performance.now() - start) / 1000 });
  }
  return outcomes;
}

const [jobs, outcomes] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage();
await page.goto(`${(await serve()).url}page.css`);
const done = await page.evaluate(runAll, JSON.parse(readFileSync(jobs)));
writeFileSync(outcomes, JSON.stringify(done));
await browser.close();
