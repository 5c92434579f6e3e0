export { type LoaderOptions, loadSchema as default } from './codegen/load-schema.js';
export { type PluginOptions, plugin } from './codegen/plugin.js';
