const PAUSE_MS = { first: 1000, longest: 60_000 };

/** Spaces out requests to Slurm's controller, which serves the whole cluster. Each pause is twice the one before. */
export class Backoff {
  private pause = PAUSE_MS.first;
  private dueAt = 0;

  get isDue(): boolean {
    return Date.now() >= this.dueAt;
  }

  postpone(): void {
    this.dueAt = Date.now() + this.pause;
    this.pause = Math.min(2 * this.pause, PAUSE_MS.longest);
  }

  /** Goes back to the first pause, and begins it. */
  restart(): void {
    this.pause = PAUSE_MS.first;
    this.postpone();
  }
}
