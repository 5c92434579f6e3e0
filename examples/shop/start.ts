import { connect, main, serve, terminal } from 'sheafql';
import { prepareShop } from './database/prepare.js';
import config, { databaseUrl } from './sheaf.config.js';

await main(async () => {
  const database = await connect(databaseUrl, terminal);
  try {
    await prepareShop(database, { scale: Number(process.env.SHOP_SCALE || 1), onProgress: terminal.onProgress });
    await serve({ ...config, database });
  } finally {
    await database.close();
  }
});
