const pending = [];

/** Registers something to undo when the program ends, however it ends. The latest is undone first. */
export function atEnd(undo) {
  pending.push(undo);
}

async function undoAll() {
  while (pending.length > 0) {
    try {
      await pending.pop()();
    } catch (error) {
      console.error(`Could not clean up: ${error.message}`);
    }
  }
}

/** Progress goes to standard error, so that standard output is the report alone. */
export function tell(message) {
  console.error(message);
}

export async function main(program) {
  let ending;
  const end = (code) => {
    ending ??= undoAll().then(() => process.stdout.write('', () => process.exit(code)));
  };
  const fail = (error) => {
    if (!ending) console.error(process.env.SHEAF_DEBUG ? error : error.message);
    end(1);
  };
  process.on('SIGINT', () => end(130)).on('SIGTERM', () => end(143));
  process.on('uncaughtException', fail);
  await program().then(() => end(0), fail);
}
