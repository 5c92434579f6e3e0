import { checkGuards } from '../../loaders/access.js';
import type { Row, RowKey } from '../../loaders/row.js';
import type { BoundType, ColumnValue, Value, Writable } from '../../schema/model.js';
import type { Change } from '../config.js';
import { asError } from '../field-resolver.js';
import type { Operation } from '../operation.js';
import { encodeField, readChange } from './changes.js';
import { Reach } from './reach.js';
import { Roots } from './roots.js';
import { RowWriter, type Targets } from './row-writer.js';
import { checkRules, type RuleCheck } from './rules.js';
import { Statements } from './statements.js';

export interface WriteRequest {
  readonly type: BoundType;
  readonly action: Change['action'];
  /** Inputs to create, the one patch of an update, or nothing. */
  readonly values: readonly unknown[];
  readonly row?:
    | { readonly by: readonly ColumnValue[]; readonly key: RowKey | null; readonly version: unknown }
    | undefined;
  /** What the rows that come back from a create or a delete must hold, besides their key. */
  readonly wanted?: readonly Value[] | undefined;
  readonly path: string;
  readonly trusted: boolean;
  readonly unscoped?: boolean | undefined;
}

/** An operation's writes. They run one after another, and one that fails dooms the operation even if it is caught. */
export class Writes {
  #queue: Promise<unknown> = Promise.resolve();
  readonly #running = new Set<Promise<unknown>>();
  #checks: RuleCheck[] = [];
  #fault: Error | undefined;

  constructor(private readonly operation: Operation) {}

  write(request: WriteRequest): Promise<readonly Row[]> {
    const written = this.#prepare(request);
    const done: Promise<unknown> = written
      .catch((error: unknown) => {
        this.#fault ??= asError(error);
      })
      .then(() => this.#running.delete(done));
    this.#running.add(done);
    return written;
  }

  async #prepare(request: WriteRequest): Promise<readonly Row[]> {
    const { operation } = this;
    const { type, action, trusted } = request;
    operation.checkOpen();
    if (operation.mode !== 'write') throw new Error(`${type.name} cannot be written in a query. Only mutations write.`);
    if (!trusted) checkGuards(type.guards, operation.caller);
    // Hooks run ahead of the queue, so a hook may make a write of its own.
    const changes = await Promise.all(
      request.values.map((input) =>
        readChange({ operation, trusted }, type, input, action === 'create' ? action : 'update'),
      ),
    );
    const applied = this.#queue.then(async () => {
      if (this.#fault) throw this.#fault;
      const fields = [...new Set(request.values.flatMap((input) => Object.keys(input as object)))];
      const statements = new Statements(
        operation,
        (request.unscoped ? operation.unscoped : operation.loaders).access,
        request.path,
      );
      const writer = new RowWriter(
        statements,
        new Roots(statements, { type: type.name, action, fields, caller: operation.caller }),
        new Reach(statements),
      );
      let rows: readonly Row[];
      if (action === 'create') rows = await writer.create(type, changes, request.wanted);
      else if (action === 'update') rows = await writer.update(this.#targets(request), changes);
      else rows = await writer.delete(this.#targets(request), request.wanted);
      await writer.reach.check();
      this.#checks = this.#checks.concat(await writer.roots.finish());
      return rows;
    });
    this.#queue = applied.catch((error: unknown) => {
      this.#fault ??= asError(error);
    });
    return applied;
  }

  #targets({ type, row }: WriteRequest): Targets {
    const { version } = this.operation.runtime.model.writable.get(type) as Writable;
    if (!version && row?.version !== undefined) throw new Error(`${type.name} has no @version to check.`);
    return {
      type,
      by: row?.by ?? type.key,
      rows: [{ key: row?.key ?? null, version: (version && encodeField(version, row?.version)) ?? undefined }],
      missing: `There is no such ${type.name}.`,
    };
  }

  /** Waits for the writes under way, and checks the rules on what they have left. */
  async settle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
    if (this.#fault) throw this.#fault;
    await checkRules(this.operation, this.#checks.splice(0));
  }
}
