import { isInstalled, ready } from './ready.mjs';

// `prepare` follows every install, and must not undo one that left out the development tools.
if (!process.argv.includes('--after-install')) await ready({ force: true });
else if (isInstalled()) await ready();
