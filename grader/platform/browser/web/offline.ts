// The service worker. It gives out the stored build when the server cannot be reached. It stores
// nothing itself: judge/download.ts does, once it has checked a file against its hash.
import { findStored, STORED_PAGE } from "./judge/download";

// TypeScript cannot have these types and a page's in one project.
interface Fetches extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const clients: { claim(): Promise<void> };
declare function skipWaiting(): Promise<void>;

const NETWORK_PATIENCE_MS = 4000;
const folder = new URL(".", location.href).pathname;

/** The server comes first, so that a course's changes arrive at once. So does its login page. */
async function openPage(request: Request): Promise<Response> {
  const stored = await findStored(STORED_PAGE);
  if (stored === undefined) {
    return fetch(request);
  }
  if (new URL(request.url).search === "?stored") {
    return stored;
  }
  const fresh = fetch(request, { cache: "no-cache" }).then(
    (response) => (response.status === 404 || response.status >= 500 ? stored : response),
    () => stored,
  );
  const late = new Promise<Response>((give) => setTimeout(give, NETWORK_PATIENCE_MS, stored));
  return Promise.race([fresh, late]);
}

addEventListener("install", () => void skipWaiting());
addEventListener("activate", () => void clients.claim());
addEventListener("fetch", (plainEvent) => {
  const event = plainEvent as Fetches;
  const { request } = event;
  const url = new URL(request.url);
  if (request.mode === "navigate" && [folder, `${folder}index.html`].includes(url.pathname)) {
    event.respondWith(openPage(request));
  } else if (url.searchParams.has("v") && !url.pathname.endsWith(".gz")) {
    event.respondWith(findStored(request.url).then((stored) => stored ?? fetch(request)));
  }
});
