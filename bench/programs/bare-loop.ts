/** One post a delivery with `node:http`: signed keep-alive posts to sockets that are known beforehand, and nothing else. */
import { Agent, request } from 'node:http';
import { forEachLimited, PARALLEL_CALLS } from '../../layers/runtime/platform/concurrency';
import { createPostSigner, lambdaSigning } from '../../layers/runtime/platform/signing';
import { frameOf, type Message } from '../message';

/** The first event gives each user's socket. */
export type BareEvent = { sockets: Record<string, string> } | { messages: readonly Message[]; user?: string };

const endpoint = new URL(process.env.SIGNALR_CALLBACK_URL!);
const { hostname, port } = endpoint;
const agent = new Agent({ keepAlive: true });
const { region, credentials } = lambdaSigning();
const sign = createPostSigner(endpoint, region, credentials);
let sockets = new Map<string, string>();

export async function handler(event: BareEvent): Promise<void> {
  if ('sockets' in event) return void (sockets = new Map(Object.entries(event.sockets)));
  const recipients = event.user === undefined ? [...sockets.values()] : [sockets.get(event.user)!];
  for (const frame of event.messages.map(frameOf))
    await forEachLimited(recipients, PARALLEL_CALLS, (socket) => post(socket, frame));
}

function post(socket: string, frame: Buffer): Promise<void> {
  const { path, headers } = sign(socket, frame, Date.now());
  return new Promise((resolve, reject) => {
    request({ method: 'POST', hostname, port, agent, path, headers }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`The gateway answered ${response.statusCode}.`));
      response.resume().on('close', resolve);
    })
      .on('error', reject)
      .end(frame);
  });
}
