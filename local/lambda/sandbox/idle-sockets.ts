import type { Socket } from 'node:net';

/** The open sockets that have carried a request. */
const pooled = new Set<Socket>();

export function notePooled(socket: Socket): void {
  if (pooled.has(socket)) return;
  pooled.add(socket);
  socket.once('close', () => pooled.delete(socket));
}

/** Lambda drops a frozen function's connections and does not tell it: each fails when it is next written to. */
export function cutIdleSockets(): void {
  const reset = (...args: unknown[]): void => {
    const done = args.at(-1) as (error: Error) => void;
    done(Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' }));
  };
  for (const socket of pooled) Object.assign(socket, { _write: reset, _writev: reset });
}
