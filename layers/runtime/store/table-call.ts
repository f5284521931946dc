/**
 * A DynamoDB call without the SDK, for the calls that every frame and every send make. The SDK's middleware costs
 * several times the CPU of the request itself. It backs off as the SDK clients do.
 */
import { lazy } from '../platform/concurrency';
import { HttpClient } from '../platform/http-client';
import type { Reply } from '../platform/http-socket';
import { Retries } from '../platform/retries';
import { MAX_SOCKETS } from '../platform/sdk-options';
import { createCallSigner, lambdaSigning, type CallSigner } from '../platform/signing';
import { SECOND } from '../platform/time';
import { fromItem, toItem, type Item } from './attribute-values';

export type Operation = 'GetItem' | 'PutItem' | 'UpdateItem' | 'DeleteItem' | 'Query';

type Document = Record<string, unknown>;

/** The parts of a call that hold rows or values. */
export interface Input {
  readonly Key?: object;
  readonly Item?: object;
  readonly ExclusiveStartKey?: object;
  readonly ExpressionAttributeValues?: object;
  readonly [option: string]: unknown;
}

export interface Output<Row = Document> {
  readonly Item?: Row;
  readonly Attributes?: Row;
  readonly Items?: readonly Row[];
  readonly LastEvaluatedKey?: Row;
}

/** How long a throttled call goes on trying. Any longer, and the frames that wait would use up Lambda's quota. */
export const PATIENCE_MS = 3 * SECOND;
const THROTTLES = /^(ThrottlingException|ProvisionedThroughputExceededException|RequestLimitExceeded)$/;

const signers: Partial<Record<Operation, CallSigner>> = {};
const table = lazy(() => {
  const { region, credentials } = lambdaSigning();
  const { AWS_ENDPOINT_URL_DYNAMODB, AWS_ENDPOINT_URL } = process.env;
  const domain = region.startsWith('cn-') ? 'amazonaws.com.cn' : 'amazonaws.com';
  const url = new URL(
    AWS_ENDPOINT_URL_DYNAMODB || AWS_ENDPOINT_URL || `https://dynamodb.${region}.${domain}`,
  );
  const signing = { service: 'dynamodb', host: url.host, region, credentials };
  return { client: new HttpClient(url, MAX_SOCKETS), signing };
});

/** False when the function is told to use a FIPS or dual-stack endpoint, which only the SDK knows. */
export const canCallDirectly = lazy(
  () => !process.env.AWS_USE_FIPS_ENDPOINT && !process.env.AWS_USE_DUALSTACK_ENDPOINT,
);

/** Takes, gives and throws what the document client does. */
export async function callTable(operation: Operation, input: Input): Promise<Output> {
  const body = encode(input);
  const retries = new Retries(PATIENCE_MS);
  for (;;) {
    const reply = await exchange(operation, body).catch((cause: unknown) => ({ cause }));
    if ('status' in reply && reply.status === 200) return decode(reply.text);

    const error = 'status' in reply ? toError(reply) : reply.cause;
    const isThrottle = THROTTLES.test((error as Error).name);
    const mayPass = isThrottle || !('status' in reply) || reply.status >= 500;
    if (!mayPass || !(await retries.pauseAfter(isThrottle ? 'throttle' : 'failure'))) throw error;
  }
}

function encode(input: Input): string {
  const { Key, Item, ExclusiveStartKey, ExpressionAttributeValues } = input;
  return JSON.stringify({
    ...input,
    Key: Key && toItem(Key),
    Item: Item && toItem(Item),
    ExclusiveStartKey: ExclusiveStartKey && toItem(ExclusiveStartKey),
    ExpressionAttributeValues: ExpressionAttributeValues && toItem(ExpressionAttributeValues),
  });
}

function decode(text: string): Output {
  const { Item, Attributes, Items, LastEvaluatedKey } = JSON.parse(text) as Output<Item>;
  return {
    Item: Item && fromItem(Item),
    Attributes: Attributes && fromItem(Attributes),
    Items: Items?.map(fromItem),
    LastEvaluatedKey: LastEvaluatedKey && fromItem(LastEvaluatedKey),
  };
}

function exchange(operation: Operation, body: string): Promise<Reply> {
  const { client, signing } = table();
  const sign = (signers[operation] ??= createCallSigner(signing, {
    'content-type': 'application/x-amz-json-1.0',
    'x-amz-target': `DynamoDB_20120810.${operation}`,
  }));
  return client.post('/', sign(body, Date.now()), body);
}

function toError({ status, text }: Reply): Error {
  const name = /"__type"\s*:\s*"(?:[^"]*#)?(\w+)"/.exec(text)?.[1] ?? 'UnknownError';
  return Object.assign(new Error(`DynamoDB answered ${status}: ${text.slice(0, 500)}`), { name });
}
