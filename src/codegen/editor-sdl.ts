import { printType } from 'graphql';
import { directivesSdl } from '../schema/directives.js';
import { scalars } from '../schema/scalars.js';

/** All that a user's SDL may use undeclared. The build writes it to `dist/directives.graphql`. */
export function editorSdl(): string {
  return `${directivesSdl}\n${[...scalars.values()].map(printType).join('\n\n')}\n`;
}
