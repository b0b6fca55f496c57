// The service worker. It keeps the site's small files, and gives them out when there is no network.
// judge/download.ts keeps the large ones.

// TypeScript cannot have these types and a page's in one project.
interface Waits extends Event {
  waitUntil(work: Promise<unknown>): void;
}
interface Fetches extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const clients: { claim(): Promise<void> };
declare function skipWaiting(): Promise<void>;

const NETWORK_PATIENCE_MS = 4000;
const folder = new URL(".", location.href).href;
const cacheName = `malloclab page ${folder}`;
const names = [
  "index.html", "page.css", "page.js", "worker.js", "clang.js", "judge.js", "site.json",
];

async function fetchAndKeep(name: string): Promise<Response> {
  const response = await fetch(folder + name, { cache: "no-cache" });
  if (!response.ok) {
    throw new Error(`${name} has the status ${response.status}`);
  }
  // Some servers redirect index.html, and a browser will not open a page from such a response.
  const plain = new Response(await response.blob(), { headers: response.headers });
  const cache = await caches.open(cacheName);
  await cache.put(folder + name, plain.clone()).catch(() => undefined); // The disk may be full.
  return plain;
}

/** The network comes first, so that a course's changes arrive at once. */
async function answer(name: string): Promise<Response> {
  const kept = await (await caches.open(cacheName)).match(folder + name);
  const fresh = fetchAndKeep(name);
  if (kept === undefined) {
    return fresh;
  }
  const late = new Promise<Response>((give) => setTimeout(give, NETWORK_PATIENCE_MS, kept));
  return Promise.race([fresh.catch(() => kept), late]);
}

addEventListener("install", (event) => {
  (event as Waits).waitUntil(Promise.all(names.map(fetchAndKeep)).then(() => skipWaiting()));
});

addEventListener("activate", (event) => (event as Waits).waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const url = new URL((event as Fetches).request.url);
  const path = url.origin + url.pathname;
  const name = path === folder ? "index.html" : names.find((one) => folder + one === path);
  if (name !== undefined) {
    (event as Fetches).respondWith(answer(name));
  }
});

export {};
