import type { Listener } from './database.js';
import { messageOf } from './faults.js';
import { identifier } from './identifiers.js';

const MAX_NAME_BYTES = 63;

/** Who listens to what. A channel has one LISTEN, however many listeners. */
export class Channels {
  private readonly channels = new Map<string, { ready: Promise<unknown>; members: Set<{ listener: Listener }> }>();

  /** `command` must run its statements in the order of the calls. */
  constructor(
    private readonly command: (sql: string) => Promise<unknown>,
    private readonly warn: (message: string) => void,
  ) {}

  get names(): readonly string[] {
    return [...this.channels.keys()];
  }

  async add(name: string, listener: Listener): Promise<() => Promise<void>> {
    // PostgreSQL would cut a longer name, and report notifications under the cut one.
    if (name === '' || name.includes('\0') || Buffer.byteLength(name) > MAX_NAME_BYTES) {
      throw new RangeError(
        `A channel's name must have 1 to ${MAX_NAME_BYTES} bytes, and ${JSON.stringify(name)} does not.`,
      );
    }
    const channel = this.channels.get(name) ?? {
      ready: this.command(`LISTEN ${identifier(name)}`),
      members: new Set(),
    };
    const member = { listener };
    this.channels.set(name, channel);
    channel.members.add(member);
    const leave = (): boolean =>
      channel.members.delete(member) && channel.members.size === 0 && this.channels.delete(name);
    try {
      await channel.ready;
    } catch (error) {
      leave();
      throw error;
    }
    return async () => {
      // UNLISTEN fails only with its connection, which ends the listening just as well.
      if (leave()) await this.command(`UNLISTEN ${identifier(name)}`).catch(() => {});
    };
  }

  notify(name: string, payload: string): void {
    this.tell(name, (listener) => listener.notify(payload));
  }

  resume(): void {
    for (const name of this.names) this.tell(name, (listener) => listener.resume?.());
  }

  private tell(name: string, call: (listener: Listener) => void): void {
    for (const { listener } of [...(this.channels.get(name)?.members ?? [])]) {
      try {
        call(listener);
      } catch (error) {
        this.warn(`A listener to "${name}" failed: ${messageOf(error)}`);
      }
    }
  }
}
