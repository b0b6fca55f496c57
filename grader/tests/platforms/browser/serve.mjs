// A plain web server for the site, with no special headers, and a Chromium to open it in.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import path from "node:path";

const { SITE, PACKAGES, CHROMIUM, FIREFOX, DOWNLOADS } = process.env;
const { chromium, firefox } = createRequire(`${PACKAGES}/`)("playwright-core");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** The site is under /lab/, as it would be on GitHub Pages. */
export async function serve() {
  const served = {
    reset: () => Object.assign(served, {
      requests: [], headersFor: () => ({}), isDown: false,
      files: {}, // in place of the site's
      intercept: () => false, // may answer a request itself, and then returns true
    }),
  };
  served.reset();
  const server = createServer(async (request, response) => {
    served.requests.push(`${request.method} ${request.url}`);
    if (served.isDown) {
      request.socket.destroy();
      return;
    }
    const name = path.basename(request.url.replace(/\?.*/, "").replace(/\/$/, "/index.html"));
    if (served.intercept(name, response)) {
      return;
    }
    const contents = served.files[name] ?? await readFile(path.join(SITE, name)).catch(() => null);
    const type = TYPES[path.extname(name)] ?? "application/octet-stream";
    response.writeHead(contents ? 200 : 404, { "Content-Type": type, ...served.headersFor(name) });
    response.end(contents);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  server.unref();
  served.url = `http://127.0.0.1:${server.address().port}/lab/`;
  return served;
}

export function launch() {
  if (FIREFOX) {
    return firefox.launch(
      { channel: "moz-firefox", executablePath: FIREFOX, downloadsPath: DOWNLOADS });
  }
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
  });
}
