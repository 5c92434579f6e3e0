import { printPublicSchema } from '../../schema/print.js';
import { startService } from '../../server/service.js';
import { type Command, commonFlags } from '../flags.js';
import { readSettings } from '../settings.js';
import { print, terminal } from '../terminal.js';

export const schemaCommand: Command = {
  summary: 'Print the public SDL, for client code generation',
  flags: commonFlags,
  async run(args) {
    const { engine, resources } = await startService(await readSettings(args), terminal);
    await resources.close();
    print(printPublicSchema(engine.schema).trimEnd());
  },
};
