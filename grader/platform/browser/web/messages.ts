// What the page and its worker say to each other.

/** site.json, which mmlab writes. */
export interface Site {
  title: string;
  hasCheckpoint: boolean;
  /** The course's pictures and other files, as data: addresses. */
  attachments: Record<string, string>;
  skeleton: string;
  rubric: string;
  pages: Record<string, string>;
  situations: string[];
  traces: string[];
  /** The files that the page needs. A server may have the browser unpack one that ends in .gz. */
  packed: Record<string, { size: number; hash: string; unpackedHash: string }>;
}

export interface Job {
  words: string[];
  files: Record<string, string>;
  /** The files to bring back, if mdriver writes them. */
  wanted: string[];
}

export interface Outcome {
  status: number;
  printed: string;
  files: Record<string, string>;
}

export type ToWorker = { kind: "load"; packed: Site["packed"] } | { kind: "run"; job: Job };

export type FromWorker =
  | { kind: "progress"; done: number; total: number }
  | { kind: "ready"; isStored: boolean }
  | { kind: "done"; outcome: Outcome }
  | { kind: "failed"; reason: string };
