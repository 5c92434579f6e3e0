/** How long a read waits, with nothing happening, for sibling resolvers that may want to join it. */
const patienceMs = 25;

/**
 * Keeps reads batched when resolvers await something else first. They then reach the loaders in different ticks, so
 * a read waits here until every running resolver has come too or has finished.
 *
 * Nothing says which resolver a read is from, and one may make several at once. So reads that all come in one tick
 * are taken for one resolver each, and when they trickle in, each tick is. Counting too few only costs patience.
 */
export class Gate {
  #running = 0;
  #waiting: (() => void)[] = [];
  /** The number of ticks in which the waiting reads came. */
  #ticks = 0;
  /** Set until the end of a tick that has had a read. Once open, the gate stays so that long, as the loaders' batch does. */
  #tick: 'closed' | 'open' | undefined;
  #timer: NodeJS.Timeout | undefined;

  enter(resolvers: number): void {
    this.#running += resolvers;
  }

  readonly leave = (): void => {
    this.#running--;
    if (this.#waiting.length > 0) this.#check();
  };

  pass(): Promise<void> {
    if (this.#tick === 'open') return Promise.resolve();
    if (!this.#tick) {
      this.#tick = 'closed';
      this.#ticks++;
      queueMicrotask(() => process.nextTick(this.#endTick));
    }
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#check();
    });
  }

  readonly #endTick = (): void => {
    this.#tick = undefined;
  };

  #check(): void {
    const arrived = this.#ticks === 1 ? this.#waiting.length : this.#ticks;
    if (arrived >= this.#running) this.#open();
    else if (this.#timer) this.#timer.refresh();
    else this.#timer = setTimeout(() => this.#open(), patienceMs);
  }

  #open(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#ticks = 0;
    this.#tick &&= 'open';
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
