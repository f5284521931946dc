/** The store's one way to DynamoDB. Reads are consistent, and never return an expired row. */
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  BatchGetCommand,
  BatchWriteCommand,
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  QueryCommand,
  UpdateCommand,
  type BatchWriteCommandInput,
} from '@aws-sdk/lib-dynamodb';
import { chunks, lazy, mapLimited } from '../platform/concurrency';
import { quickRetries, SDK_OPTIONS } from '../platform/sdk-options';
import { backOff, SECOND } from '../platform/time';
import { variable } from '../settings';
import { toExpressions, type Clauses } from './expressions';
import type { Key } from './keys';
import {
  callTable,
  canCallDirectly,
  PATIENCE_MS,
  type Input,
  type Operation,
  type Output,
} from './table-call';

/** Stamped on every row as `v`. A release that changes a row's shape must still read the earlier ones. */
const FORMAT_VERSION = 1;

export interface Row extends Key {
  /** Epoch seconds. DynamoDB deletes a row up to two days after this. */
  readonly expires: number;
}

export interface Range {
  readonly prefix?: string;
  /** Inclusive bounds. */
  readonly between?: readonly [string, string];
  /** Continues after this sort key, which must lie in the range. */
  readonly after?: string;
  readonly limit?: number;
  readonly descending?: boolean;
  /** Only these attributes, which must include `sk`, and the expiry. */
  readonly attributes?: readonly string[];
}

export interface Page<T> {
  readonly rows: T[];
  /** Where to continue, when there may be more. */
  readonly next?: string;
}

export const WRITES_A_BATCH = 25;
const MAX_BATCH_ATTEMPTS = 9;
const client = lazy(() =>
  DynamoDBDocumentClient.from(
    new DynamoDBClient({ ...SDK_OPTIONS, retryStrategy: quickRetries(PATIENCE_MS) }),
    {
      marshallOptions: { removeUndefinedValues: true },
    },
  ),
);
const COMMANDS = {
  GetItem: GetCommand,
  PutItem: PutCommand,
  UpdateItem: UpdateCommand,
  DeleteItem: DeleteCommand,
  Query: QueryCommand,
};
const tableName = (): string => variable('SIGNALR_TABLE');

export function expiresIn(ms: number): number {
  return Math.ceil((Date.now() + ms) / SECOND);
}

export async function get<T>(key: Key): Promise<(T & Row) | undefined> {
  const { Item } = await call('GetItem', { Key: key, ConsistentRead: true });
  return live<T>(Item ? [Item] : [])[0];
}

/** False when the condition did not hold. */
export async function put<T extends Row>(row: T, clauses?: Clauses): Promise<boolean> {
  return (
    (await ifAllowed(call('PutItem', { Item: stamped(row), ...(clauses && toExpressions(clauses)) }))) !==
    undefined
  );
}

/** The row as it is afterwards, or undefined when the condition did not hold. Creates a missing row. */
export async function update<T>(key: Key, clauses: Clauses): Promise<(T & Row) | undefined> {
  const expressions = toExpressions({ ...clauses, initial: { v: FORMAT_VERSION, ...clauses.initial } });
  const output = await ifAllowed(call('UpdateItem', { Key: key, ReturnValues: 'ALL_NEW', ...expressions }));
  return output?.Attributes as (T & Row) | undefined;
}

export async function remove(key: Key, clauses: Clauses = {}): Promise<void> {
  await ifAllowed(call('DeleteItem', { Key: key, ...toExpressions(clauses) }));
}

/** One call. It may return fewer rows than the limit although more follow. */
export async function queryPage<T>(pk: string, range: Range = {}): Promise<Page<T & Row>> {
  const { prefix, between, after, limit, descending, attributes } = range;
  const names =
    attributes && Object.fromEntries([...attributes, 'expires'].map((name) => [`#${name}`, name]));
  const sortKey = between ? ' AND sk BETWEEN :low AND :high' : prefix ? ' AND begins_with(sk, :low)' : '';
  const { Items = [], LastEvaluatedKey } = await call('Query', {
    KeyConditionExpression: `pk = :pk${sortKey}`,
    ExpressionAttributeValues: { ':pk': pk, ':low': between?.[0] ?? prefix, ':high': between?.[1] },
    ExclusiveStartKey: after === undefined ? undefined : { pk, sk: after },
    Limit: limit,
    ProjectionExpression: names && Object.keys(names).join(),
    ExpressionAttributeNames: names,
    ScanIndexForward: !descending,
    ConsistentRead: true,
  });
  return { rows: live<T>(Items), next: LastEvaluatedKey?.sk as string | undefined };
}

/** Reads on until it has `limit` rows, or all of them, or until `isEnough` says so of a page's end. */
export async function query<T>(
  pk: string,
  range: Range = {},
  isEnough: (rows: readonly T[]) => boolean = () => false,
): Promise<Page<T & Row>> {
  const { limit: wanted = Infinity } = range;
  const rows: (T & Row)[] = [];
  let { after, limit } = range;
  do {
    const page = await queryPage<T>(pk, { ...range, after, limit });
    rows.push(...page.rows);
    after = page.next;
    // Expired rows count towards DynamoDB's limit. Once they are most of a page, only whole pages get past them quickly.
    if (limit !== undefined && page.rows.length < limit / 2) limit = undefined;
  } while (after !== undefined && rows.length < wanted && !isEnough(rows));
  return rows.length > wanted
    ? { rows: rows.slice(0, wanted), next: rows[wanted - 1]?.sk }
    : { rows, next: after };
}

/** The rows that exist, in the order of their keys. */
export async function getAll<T>(keys: readonly Key[]): Promise<(T & Row)[]> {
  const found = new Map<string, T & Row>();
  const idOf = ({ pk, sk }: Key): string => JSON.stringify([pk, sk]);
  await inBatches(keys, 100, async (Keys) => {
    const RequestItems = { [tableName()]: { Keys, ConsistentRead: true } };
    const { Responses, UnprocessedKeys } = await client().send(new BatchGetCommand({ RequestItems }));
    for (const row of live<T>(Responses?.[tableName()] ?? [])) found.set(idOf(row), row);
    return (UnprocessedKeys?.[tableName()]?.Keys ?? []) as Key[];
  });
  return keys.flatMap((key) => found.get(idOf(key)) ?? []);
}

export function putAll<T extends Row>(rows: readonly T[]): Promise<void> {
  return writeAll(rows.map((row) => ({ PutRequest: { Item: stamped(row) } })));
}

export function removeAll(keys: readonly Key[]): Promise<void> {
  return writeAll(keys.map(({ pk, sk }) => ({ DeleteRequest: { Key: { pk, sk } } })));
}

function writeAll(requests: NonNullable<BatchWriteCommandInput['RequestItems']>[string]): Promise<void> {
  return inBatches(requests, WRITES_A_BATCH, async (batch) => {
    const { UnprocessedItems } = await client().send(
      new BatchWriteCommand({ RequestItems: { [tableName()]: batch } }),
    );
    return UnprocessedItems?.[tableName()] ?? [];
  });
}

/** A batch call succeeds even when it skips entries. `send` returns those, and is given them again. */
async function inBatches<T>(
  entries: readonly T[],
  size: number,
  send: (batch: T[]) => Promise<T[]>,
): Promise<void> {
  await mapLimited(chunks(entries, size), async (batch) => {
    for (let attempt = 1; ; attempt++) {
      const left = await send(batch);
      if (left.length === 0) return;
      if (left.length < batch.length) attempt = 1;
      if (attempt === MAX_BATCH_ATTEMPTS)
        throw new Error(`DynamoDB left ${left.length} entries unprocessed.`);
      batch = left;
      await backOff(attempt);
    }
  });
}

function call(operation: Operation, options: Input): Promise<Output> {
  const input = { TableName: tableName(), ...options };
  if (canCallDirectly()) return callTable(operation, input);
  return client().send(new (COMMANDS[operation] as typeof GetCommand)(input as GetCommand['input']));
}

async function ifAllowed(write: Promise<Output>): Promise<Output | undefined> {
  try {
    return await write;
  } catch (error) {
    if ((error as Error).name === 'ConditionalCheckFailedException') return undefined;
    throw error;
  }
}

function stamped(row: Row): Record<string, unknown> {
  return { ...row, v: FORMAT_VERSION };
}

function live<T>(items: readonly Record<string, unknown>[]): (T & Row)[] {
  return (items as (T & Row)[]).filter((row) => row.expires * SECOND > Date.now());
}
