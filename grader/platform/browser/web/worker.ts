// Runs the judge away from the page, so that the page stays alive and can stop it.
import { addressOf, download } from "./judge/download";
import { type Kit, loadKit } from "./judge/kit";
import { runMdriver } from "./judge/mdriver";
import type { FromWorker, Job, Outcome, Site, ToWorker } from "./messages";

const FOLDER = "/lab";

let kit: Kit;

function tell(message: FromWorker): void {
  postMessage(message);
}

async function load(packed: Site["packed"]): Promise<void> {
  const { files, isStored } =
    await download(packed, (done, total) => tell({ kind: "progress", done, total }));
  kit = await loadKit({
    read: (name) => Promise.resolve(files.get(name) ?? new Blob()),
    addressOf: (name) => addressOf(packed, name),
  });
  tell({ kind: "ready", isStored });
}

async function run(job: Job): Promise<void> {
  const outcome: Outcome = { status: 0, printed: "", files: {} };
  const print = (line: string) => (outcome.printed += `${line}\n`);
  const isProgress = (line: string) => /^\[\d+\/\d+\] /.test(line);
  const { status, files } = await runMdriver(kit, {
    words: job.words,
    environment: {},
    prepare({ FS }) {
      FS.mkdirTree(FOLDER);
      FS.chdir(FOLDER);
      Object.entries(job.files).forEach(([name, text]) => FS.writeFile(name, text));
    },
    print,
    printError: (line) => isProgress(line) || print(line),
  });
  for (const name of files.readdir(FOLDER).filter((found) => job.wanted.includes(found))) {
    outcome.files[name] = new TextDecoder().decode(files.readFile(name));
  }
  tell({ kind: "done", outcome: { ...outcome, status } });
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  const work = data.kind === "load" ? load(data.packed) : run(data.job);
  work.catch((problem: unknown) => tell({ kind: "failed", reason: String(problem) }));
};
