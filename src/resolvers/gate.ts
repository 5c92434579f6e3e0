/** How long a read waits, with nothing happening, for sibling resolvers that may want to join it. */
const patienceMs = 25;

/**
 * Keeps reads batched when resolvers await something else first. They then reach the loaders in different ticks, so
 * a read waits here until every running resolver has come too or has finished.
 */
export class Gate {
  #running = 0;
  #reading = 0;
  #waiting: (() => void)[] = [];
  #timer: NodeJS.Timeout | undefined;

  enter(resolvers: number): void {
    this.#running += resolvers;
  }

  readonly leave = (): void => {
    this.#running--;
    if (this.#waiting.length > 0) this.#check();
  };

  async pass<T>(read: () => Promise<T>): Promise<T> {
    this.#reading++;
    try {
      await new Promise<void>((resolve) => {
        this.#waiting.push(resolve);
        this.#check();
      });
      return await read();
    } finally {
      this.#reading--;
    }
  }

  #check(): void {
    if (this.#reading >= this.#running) this.#open();
    else if (this.#timer) this.#timer.refresh();
    else this.#timer = setTimeout(() => this.#open(), patienceMs);
  }

  #open(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
