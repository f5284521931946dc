declare module 'dynalite/db' {
  export type Change = { type: 'put'; key: string; value: unknown } | { type: 'del'; key: string };
  type Done = (error: unknown, value?: unknown) => void;
  export interface Store {
    /** The LevelDB behind every table. */
    readonly db: {
      open(): Promise<void>;
      getSync(key: string): unknown;
      batch(changes: Change[]): Promise<void>;
      get: (key: string, done: Done) => void;
      put: (key: string, value: unknown, done: Done) => void;
      del: (key: string, done: Done) => void;
    };
    getTable: (name: string, doneOrChecksStatus: Done | boolean, ...done: Done[]) => void;
  }
  export function create(options: { path: string; createTableMs: number }): Store;
  export function itemSize(item: object): number;
}

declare module 'dynalite/validations' {
  import type { Store } from 'dynalite/db';

  export interface Validation {
    readonly types: object;
    readonly custom?: unknown;
  }
  export function checkTypes(input: object, types: object): object;
  export function checkValidations(input: object, types: object, custom: unknown, store: Store): void;
  export function toLowerFirst(text: string): string;
}

declare module 'dynalite/db/updateParser' {
  export interface Context {
    readonly attrNames?: Record<string, string>;
    readonly attrVals?: Record<string, object>;
    /** The parser deletes from these each placeholder that it meets. */
    readonly unusedAttrNames: Record<string, unknown>;
    readonly unusedAttrVals: Record<string, unknown>;
    readonly isKeyCondition?: boolean;
  }
  export interface Parser {
    /** Gives a tree, or the reason for a refusal. Throws on bad syntax. */
    parse: (expression: string, options: { context: Context }) => unknown;
  }
  const parser: Parser;
  export default parser;
}

declare module 'dynalite/db/conditionParser' {
  export { default } from 'dynalite/db/updateParser';
}

declare module 'dynalite/db/projectionParser' {
  export { default } from 'dynalite/db/updateParser';
}
