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

export function isResult(label: string): boolean {
  return /^(PASS|FAIL|REJECTED)\b/.test(label);
}

/** The newest comes first. */
export function versions(): Version[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(versionPrefix));
    return keys.sort().reverse().map((key) => JSON.parse(localStorage[key]) as Version);
  } catch {
    return [];
  }
}

/** All but the last that passed. The newest comes first. */
function dispensableVersions(): Version[] {
  const all = versions();
  const lastPass = all.find((version) => version.label.startsWith("PASS"));
  return all.filter((version) => version !== lastPass);
}

function drop(version: Version): void {
  localStorage.removeItem(versionPrefix + version.time);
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
  const oldest = dispensableVersions().reverse();
  const room = oldest.reduce((sum, version) => sum + version.code.length, 0);
  return room >= text.length && oldest.some((version) => {
    drop(version);
    return tryToWrite(key, text);
  });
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

/** Makes this code the newest version, with any result that it had. Returns whether that worked. */
export function keepVersion(code: string, reason: string): boolean {
  const all = versions();
  const same = all.find((version) => version.code === code);
  const label = same !== undefined && !isResult(reason) ? same.label : reason;
  const time = Math.max(Date.now(), (all[0]?.time ?? 0) + 1);
  if (!write(versionPrefix + time, JSON.stringify({ time, label, code }))) {
    return false;
  }
  if (same !== undefined) {
    drop(same);
  }
  dispensableVersions().slice(MOST_VERSIONS).forEach(drop);
  return true;
}
