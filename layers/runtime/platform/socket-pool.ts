import type { Agent, ClientRequest } from 'node:http';
import { SECOND } from './time';

/** AWS answers in milliseconds. This leaves even a function with a 10 s timeout the time to try again. */
export const SILENCE_MS = 4 * SECOND;
/** Lambda drops idle connections, so an old one is not worth trying. */
export const IDLE_MS = 30 * SECOND;

/** Node calls this for each request, but its types leave it out. */
type Pool = Agent & { addRequest(request: ClientRequest, ...rest: unknown[]): void };

/**
 * The SDK's kept-alive sockets, in a function that is frozen between invocations. It cannot notice then that its
 * sockets were closed, and finds out one failed request at a time. So the first failure drops all the idle ones.
 */
export function createSocketPool(transport: { Agent: typeof Agent }, maxSockets: number): Agent {
  const pool = new transport.Agent({ keepAlive: true, maxSockets, timeout: IDLE_MS }) as Pool;
  const addRequest = pool.addRequest.bind(pool);
  const dropIdleSockets = (): void => {
    for (const socket of Object.values(pool.freeSockets).flat()) socket?.destroy();
  };

  pool.addRequest = (request, ...rest) => {
    // The wait for a free socket is not the other side's silence.
    request.on('socket', (socket) => socket.setTimeout(SILENCE_MS));
    request.on('timeout', () => request.destroy(silenceError()));
    request.on('error', dropIdleSockets);
    addRequest(request, ...rest);
  };
  return pool;
}

/** The SDK retries an error with this code. */
export function silenceError(): Error {
  return Object.assign(new Error(`AWS did not answer within ${SILENCE_MS} ms.`), { code: 'ETIMEDOUT' });
}
