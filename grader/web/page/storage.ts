// Keeps a student's work in the browser. Each version has a key of its own, so two tabs never write
// over each other's.

export interface Version {
  time: number;
  label: string;
  code: string;
}

const MOST_VERSIONS = 50;

// Several courses may share one server.
const prefix = `malloclab ${new URL(".", location.href).pathname} `;
const versionPrefix = `${prefix}version `;

export function readFile(name: string): string | null {
  try {
    return localStorage.getItem(prefix + name);
  } catch {
    return null; // The browser allows this page no storage.
  }
}

/** The oldest comes first. */
function versionKeys(): string[] {
  return Object.keys(localStorage).filter((key) => key.startsWith(versionPrefix)).sort();
}

function tryToWrite(key: string, text: string): boolean {
  try {
    localStorage.setItem(key, text);
    return true;
  } catch {
    return false;
  }
}

/** If there is no room, the oldest versions make way. Returns false if it could not be written. */
function write(key: string, text: string): boolean {
  if (tryToWrite(key, text)) {
    return true;
  }
  try {
    const keys = versionKeys();
    const room = keys.reduce((sum, old) => sum + (localStorage.getItem(old)?.length ?? 0), 0);
    return room >= text.length && keys.some((old) => {
      localStorage.removeItem(old);
      return tryToWrite(key, text);
    });
  } catch {
    return false;
  }
}

export function writeFile(name: string, text: string): boolean {
  return write(prefix + name, text);
}

/** Calls `take` when another tab has changed the file. */
export function watchFile(name: string, take: (text: string) => void): void {
  addEventListener("storage", (event) => {
    const text = event.key === prefix + name ? readFile(name) : null;
    if (text !== null) {
      take(text);
    }
  });
}

/** The newest comes first. */
export function versions(): Version[] {
  try {
    return versionKeys().reverse().map((key) => JSON.parse(localStorage[key]) as Version);
  } catch {
    return [];
  }
}

/** The same code is kept only once. Returns false if it could not be kept. */
export function keepVersion(code: string, label: string, replacesLabel = false): boolean {
  const all = versions();
  const same = all.find((version) => version.code === code);
  if (same !== undefined && !replacesLabel) {
    return true;
  }
  const time = Math.max(Date.now(), (all[0]?.time ?? 0) + 1);
  if (!write(versionPrefix + time, JSON.stringify({ time, label, code }))) {
    return false;
  }
  const dropped = same !== undefined ? [same] : all.slice(MOST_VERSIONS - 1);
  dropped.forEach((version) => localStorage.removeItem(versionPrefix + version.time));
  return true;
}
