// Fetches the site's large files, and keeps them in the browser for the next visit.
import type { Site } from "../messages";

const siteFolder = new URL(".", import.meta.url).href;

async function fetchWhole(url: string, advance: (bytes: number) => void): Promise<Blob> {
  const response = await fetch(url);
  if (!response.ok || response.body === null) {
    throw new Error(`${url} could not be fetched (status ${response.status})`);
  }
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(piece, next) {
      advance(piece.length);
      next.enqueue(piece);
    },
  });
  return new Response(response.body.pipeThrough(counter)).blob();
}

/** A page that came by plain http has no cache, and neither have some private windows. */
async function openCache(): Promise<Cache | undefined> {
  try {
    return await caches.open(`malloclab files ${siteFolder}`);
  } catch {
    return undefined;
  }
}

export class Download {
  /** Whether all of it is in the cache. */
  isStored = true;
  readonly files = new Map<string, Blob>();
  private done = 0;

  constructor(
    private readonly packed: Site["packed"],
    private readonly show: (done: number, total: number) => void,
  ) {}

  private urlOf(name: string): string {
    return `${siteFolder}${name}?v=${this.packed[name]?.hash}`;
  }

  private advance(bytes: number): void {
    const total = Object.values(this.packed).reduce((sum, file) => sum + file.size, 0);
    this.done += bytes;
    this.show(Math.min(this.done, total), total);
  }

  private async get(name: string, cache: Cache | undefined): Promise<void> {
    const url = this.urlOf(name);
    const stored = await (await cache?.match(url))?.blob();
    const file = stored ?? (await fetchWhole(url, (bytes) => this.advance(bytes)));
    this.files.set(name, file);
    if (stored !== undefined) {
      this.done += stored.size;
      return;
    }
    const isKept = await cache?.put(url, new Response(file)).then(() => true, () => false);
    this.isStored &&= isKept === true;
  }

  async run(): Promise<void> {
    const cache = await openCache();
    const names = Object.keys(this.packed);
    await Promise.all(names.map((name) => this.get(name, cache)));
    const current = names.map((name) => this.urlOf(name));
    for (const request of (await cache?.keys()) ?? []) {
      if (!current.includes(request.url)) {
        await cache?.delete(request);
      }
    }
  }

  /** What could not be loaded must not be used again. */
  async forget(): Promise<void> {
    const cache = await openCache();
    await Promise.all(Object.keys(this.packed).map((name) => cache?.delete(this.urlOf(name))));
  }
}
