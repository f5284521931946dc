/** PostToConnection without the SDK, whose middleware costs several times the CPU of the request itself. */
import { variable } from '../settings';
import { lazy } from './concurrency';
import { HttpClient } from './http-client';
import { createPostSigner, lambdaSigning } from './signing';

/** A `failed` post may still have arrived; a `throttled` one did not. */
export type PostOutcome = 'sent' | 'gone' | 'throttled' | 'failed';

/** Well under Lambda's 1,024 file descriptors. */
const MAX_SOCKETS = 256;

const gateway = lazy(() => {
  const endpoint = new URL(variable('SIGNALR_CALLBACK_URL'));
  const { region, credentials } = lambdaSigning();
  return {
    client: new HttpClient(endpoint, MAX_SOCKETS),
    sign: createPostSigner(endpoint, region, credentials),
  };
});

/** One attempt. Rejects only when trying again cannot help. */
export async function postOnce(socket: string, frame: Buffer): Promise<PostOutcome> {
  const { client, sign } = gateway();
  const { path, headers } = sign(socket, frame, Date.now());
  headers['content-type'] = 'application/octet-stream';

  const reply = await client.post(path, headers, frame).catch(() => undefined);
  if (!reply || reply.status >= 500) return 'failed';
  const { status, rawHeaders } = reply;
  if (status < 300) return 'sent';
  if (status === 410) return 'gone';
  if (status === 429) return 'throttled';
  const type = rawHeaders.find((_, n) => rawHeaders[n - 1]?.toLowerCase() === 'x-amzn-errortype');
  throw new Error(`PostToConnection answered ${status} ${String(type)}.`);
}
