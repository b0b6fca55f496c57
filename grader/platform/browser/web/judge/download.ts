// Fetches a build of the site, and keeps it in the browser for the next visit. A file's address
// holds its hash, so two builds never mix. The stored page is replaced last of all.
import type { Site } from "../messages";

export const STORED_PAGE = "index.html";

/** A page that came by plain http has no cache, and neither have some private windows. */
async function openCache(): Promise<Cache | undefined> {
  try {
    return await caches.open(`malloclab files ${new URL(".", location.href).href}`);
  } catch {
    return undefined;
  }
}

export async function findStored(address: string): Promise<Response | undefined> {
  return (await openCache())?.match(address);
}

/** Returns whether it worked. The disk may be full. */
async function store(address: string, contents: Blob): Promise<boolean> {
  const kept = (await openCache())?.put(address, new Response(contents));
  return (await kept?.then(() => true, () => false)) ?? false;
}

export function addressOf(site: Site["packed"], name: string): string {
  return new URL(`${name}?v=${site[name]?.hash}`, location.href).href;
}

async function hashOf(contents: Blob): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", await contents.arrayBuffer());
  return [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** `hashes` start those that it may have. Over plain http it can be neither checked nor stored. */
export async function fetchChecked(
  address: string, hashes: string[], advance?: (bytes: number) => void,
): Promise<Blob> {
  const name = new URL(address, location.href).pathname;
  const response = await fetch(address, { cache: "no-cache" });
  if (!response.ok || response.body === null) {
    throw new Error(`${name} could not be fetched: status ${response.status}`);
  }
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(piece, next) {
      advance?.(piece.length);
      next.enqueue(piece);
    },
  });
  const contents = await new Response(response.body.pipeThrough(counter), response).blob();
  const hash = isSecureContext ? await hashOf(contents) : undefined;
  if (hash !== undefined && !hashes.some((start) => hash.startsWith(start))) {
    throw new Error(`the server sent a ${name} that is not this build's`);
  }
  return contents;
}

/** Every file that site.json lists, and whether all of them are stored now. */
export async function download(
  packed: Site["packed"], show: (done: number, total: number) => void,
): Promise<{ files: Map<string, Blob>; isStored: boolean }> {
  const total = Object.values(packed).reduce((sum, file) => sum + file.size, 0);
  const files = new Map<string, Blob>();
  let done = 0;
  const areStored = await Promise.all(Object.entries(packed).map(async ([name, file]) => {
    const address = addressOf(packed, name);
    const stored = await (await findStored(address))?.blob();
    done += stored?.size ?? 0;
    const contents = stored ?? await fetchChecked(address, [file.hash, file.unpackedHash],
      (bytes) => show(Math.min((done += bytes), total), total));
    files.set(name, contents);
    return stored !== undefined || store(address, contents);
  }));
  return { files, isStored: !areStored.includes(false) };
}

/** Call it once all of a build's files are stored. Makes it the one that opens offline. */
export async function finishStoring(siteAddress: string, site: Site): Promise<boolean> {
  const page = await (await fetch(STORED_PAGE, { cache: "no-cache" })).text();
  if (!page.includes(siteAddress)) {
    return false; // It is another build by now, or a login page.
  }
  const marked = page.replace("<body>", `<body data-stored="${Date.now()}">`);
  const isStored = await store(siteAddress, new Blob([JSON.stringify(site)])) &&
    await store(STORED_PAGE, new Blob([marked], { type: "text/html" }));
  const cache = await openCache();
  const inUse = Object.keys(site.packed).map((name) => addressOf(site.packed, name));
  inUse.push(...[siteAddress, STORED_PAGE].map((name) => new URL(name, location.href).href));
  for (const request of isStored ? await cache?.keys() ?? [] : []) {
    if (!inUse.includes(request.url)) {
      await cache?.delete(request);
    }
  }
  return isStored;
}
