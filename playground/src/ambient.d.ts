declare module '*.css';

// Source text access, which TypeScript's libraries do not describe yet.
interface JSON {
  rawJSON?(text: string): unknown;
}
