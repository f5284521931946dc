import Module, { syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';
import { sep } from 'node:path';
import { isAwsHost, isMetadataHost } from './aws-hosts';
import { current, isStopped, report } from './invocation';
import { watchRequests } from './requests';

/** Makes this thread behave as a Lambda does. It catches mistakes, and is no defence against hostile code. */
export function isolate(folders: readonly string[], reachesAws: boolean): void {
  confineModules(folders);
  captureOutput();
  keepAwayFrom((host) => isMetadataHost(host) || (!reachesAws && isAwsHost(host)));
  watchRequests();
  syncBuiltinESMExports();
}

/** A package that is neither bundled nor in a layer must be missing here too. */
function confineModules(folders: readonly string[]): void {
  const loader = Module as unknown as { _nodeModulePaths: (from: string) => string[] };
  const pathsFrom = loader._nodeModulePaths;
  loader._nodeModulePaths = (from) =>
    pathsFrom(from).filter((path) => folders.some((folder) => path.startsWith(folder + sep)));
}

/** A thread's own streams are asynchronous, and would hold lines back while it is frozen. */
function captureOutput(): void {
  for (const [stream, level] of [
    [process.stdout, 'info'],
    [process.stderr, 'error'],
  ] as const) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const text = (typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString()).trimEnd();
      if (!isStopped(current.getStore())) report({ type: 'log', level, text });
      const done = rest.at(-1);
      if (typeof done === 'function') process.nextTick(done);
      return true;
    };
  }
}

function keepAwayFrom(isBarred: (host: string) => boolean): void {
  const connect = Reflect.get(Socket.prototype, 'connect') as (...args: unknown[]) => Socket;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
    const [first, second] = args.flat();
    const host = typeof second === 'string' ? second : ((first as { host?: string } | undefined)?.host ?? '');
    if (!isBarred(host)) return connect.apply(this, args);
    const error = new Error(
      `The local runtime does not let functions reach AWS (${host}). Use a loopback stand-in, or --aws-credentials.`,
    );
    process.nextTick(() => this.destroy(error));
    return Object.assign(this, { connecting: true });
  };
}
