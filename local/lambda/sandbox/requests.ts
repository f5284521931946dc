/** Ties each outgoing request to its invocation: a stopped one makes none, and one that returns early is warned. */
import http, { type ClientRequest } from 'node:http';
import https from 'node:https';
import { Socket } from 'node:net';
import { notePooled } from './idle-sockets';
import { current, type Invocation, isStopped, warnOfUnawaitedWork } from './invocation';
import { HOPS_HEADER } from './messages';

export function watchRequests(): void {
  watchClient(http);
  watchClient(https);
  watchSockets();
  watchFetch();
}

function watchClient(client: typeof http | typeof https): void {
  const request = client.request as (...args: unknown[]) => ClientRequest;
  client.request = (...args: unknown[]): ClientRequest => {
    const invocation = current.getStore();
    if (!invocation) return request(...args);
    // A request that never gets a connection: the invocation goes no further, and affects nothing.
    if (isStopped(invocation)) return new http.ClientRequest({ createConnection: () => undefined });
    if (invocation.hasReturned) warnOfUnawaitedWork(invocation);

    const outgoing = request(...args);
    outgoing.once('socket', notePooled);
    if (!outgoing.headersSent && outgoing.hasHeader('x-amz-target'))
      outgoing.setHeader(HOPS_HEADER, invocation.hops);
    let open = true;
    const settle = (): void => {
      if (open) invocation.unanswered--;
      open = false;
    };
    invocation.unanswered++;
    return outgoing.prependListener('response', settle).on('close', settle);
  };
  client.get = (...args: unknown[]): ClientRequest => (client.request as typeof request)(...args).end();
}

/** The runtime writes its most frequent calls to AWS straight to a socket. */
function watchSockets(): void {
  const write = Reflect.get(Socket.prototype, 'write') as (...args: unknown[]) => boolean;
  /** Who waits for an answer on each socket that has carried such a call. */
  const callers = new WeakMap<Socket, Invocation | undefined>();
  function settle(this: Socket): void {
    const caller = callers.get(this);
    if (caller) caller.unanswered--;
    callers.set(this, undefined);
  }

  Socket.prototype.write = function (this: Socket, ...args: unknown[]): boolean {
    const invocation = isDirectCall(this, args[0]) ? current.getStore() : undefined;
    if (!invocation) return write.apply(this, args);
    // Left unanswered, it would keep the socket from the thread's other invocations.
    if (isStopped(invocation)) {
      this.destroy();
      return false;
    }
    if (invocation.hasReturned) warnOfUnawaitedWork(invocation);

    if (!callers.has(this)) notePooled(this.prependListener('data', settle).on('close', settle));
    callers.set(this, invocation);
    invocation.unanswered++;
    return write.apply(this, args);
  };
}

function isDirectCall(socket: Socket, chunk: unknown): boolean {
  const isSigned = typeof chunk === 'string' && chunk.startsWith('POST /') && chunk.includes('x-amz-date:');
  return isSigned && !('_httpMessage' in socket);
}

function watchFetch(): void {
  const { fetch } = globalThis;
  globalThis.fetch = (...args) => {
    const invocation = current.getStore();
    if (isStopped(invocation)) return new Promise(() => undefined);
    if (invocation?.hasReturned) warnOfUnawaitedWork(invocation);
    return fetch(...args);
  };
}
