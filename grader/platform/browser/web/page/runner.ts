// The page's side of the worker: one job at a time, and a way to stop it.
import { addressOf } from "../judge/download";
import type { FromWorker, Job, Outcome, Site, ToWorker } from "../messages";

export class Stopped extends Error {}

export class Runner {
  private worker: Worker | undefined;
  private ready: Promise<boolean> | undefined;
  private fail: (problem: Error) => void = () => undefined;

  constructor(
    private readonly packed: Site["packed"],
    private readonly showProgress: (done: number, total: number) => void,
  ) {}

  private ask(worker: Worker, question: ToWorker): Promise<FromWorker> {
    return new Promise((resolve, reject) => {
      this.fail = reject;
      worker.onerror = (event) => this.end(new Error(event.message || "its script did not load"));
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if (data.kind === "progress") {
          this.showProgress(data.done, data.total);
        } else if (data.kind === "failed") {
          this.end(new Error(data.reason));
        } else {
          resolve(data);
        }
      };
      worker.postMessage(question);
    });
  }

  /** The next job starts a new worker. */
  private end(problem: Error): void {
    this.worker?.terminate();
    this.worker = this.ready = undefined;
    this.fail(problem);
  }

  /** Returns whether the build's files are stored for use offline. */
  load(): Promise<boolean> {
    this.worker ??= new Worker(addressOf(this.packed, "worker.js"), { type: "module" });
    this.ready ??= this.ask(this.worker, { kind: "load", packed: this.packed })
      .then((answer) => answer.kind === "ready" && answer.isStored);
    return this.ready;
  }

  async run(job: Job): Promise<Outcome> {
    await this.load();
    const answer = await this.ask(this.worker as Worker, { kind: "run", job });
    return (answer as { outcome: Outcome }).outcome;
  }

  stop(): void {
    this.end(new Stopped());
  }
}
