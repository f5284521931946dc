import { createRequire } from 'node:module';
import { create, type Store } from 'dynalite/db';
import conditionParser from 'dynalite/db/conditionParser';
import projectionParser from 'dynalite/db/projectionParser';
import updateParser from 'dynalite/db/updateParser';
import { checkTypes, checkValidations, toLowerFirst, type Validation } from 'dynalite/validations';
import { Engine, type Answer } from './engine';
import { cutHandOffs } from './level-access';
import { cached } from './parse-cache';

type Action = (
  store: Store,
  input: object,
  done: (error: Error | null, output?: Answer['output']) => void,
) => void;
/** How dynalite refuses a call. */
type Refusal = Error & { readonly statusCode?: number; readonly body: Answer['output'] };

const OPERATIONS = [
  ...['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem', 'BatchGetItem', 'BatchWriteItem', 'Query', 'Scan'],
  ...['CreateTable', 'DescribeTable', 'UpdateTable', 'DeleteTable', 'ListTables', 'DescribeTimeToLive'],
  ...['TagResource', 'UntagResource', 'ListTagsOfResource'],
];
const UNKNOWN = { status: 400, output: { __type: 'com.amazon.coral.service#UnknownOperationException' } };

for (const parser of [conditionParser, projectionParser, updateParser]) parser.parse = cached(parser.parse);

/** dynalite's checks and actions, on disk. Its own server would only repeat what ours has done. */
export class DynaliteEngine extends Engine {
  private readonly operations = new Map(OPERATIONS.map((name) => [name, load(name)]));

  private constructor(private readonly store: Store) {
    super();
  }

  /** Rejects while another process has the files. */
  static async open(path: string): Promise<DynaliteEngine> {
    const store = create({ path, createTableMs: 0 });
    await store.db.open();
    cutHandOffs(store);
    return new DynaliteEngine(store);
  }

  async execute(name: string, input: object): Promise<Answer> {
    const operation = this.operations.get(name);
    if (!operation) return UNKNOWN;
    const { types, custom, action } = operation;
    try {
      const checked = checkTypes(input, types);
      checkValidations(checked, types, custom, this.store);
      return await new Promise((resolve, reject) =>
        action(this.store, checked, (error, output = {}) =>
          error ? reject(error) : resolve({ status: 200, output }),
        ),
      );
    } catch (error) {
      const { statusCode, body } = error as Refusal;
      if (statusCode === undefined) throw error;
      return { status: statusCode, output: body };
    }
  }
}

function load(operation: string): Validation & { action: Action } {
  const [file, loadFile] = [toLowerFirst(operation), createRequire(__filename)];
  const validation = loadFile(`dynalite/validations/${file}`) as Validation;
  return { ...validation, action: loadFile(`dynalite/actions/${file}`) as Action };
}
