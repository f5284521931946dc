import { syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';
import timers from 'node:timers';
import timerPromises from 'node:timers/promises';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

/**
 * A clock that can stop, shared by the host and its threads. Lambda's timeouts are only some of the time limits:
 * leases, method timeouts and visibility timeouts are too, and the runtime must not know that it is being debugged.
 */

const KEY = 'signalr-lambda:clock';
/** While the clock stands, a timer that is nearly due looks again this often. */
const RECHECK_MS = 20;

export const realNow = Date.now;
export const realInterval = setInterval;

/** One number, so that it changes in one step: the time at which the clock stands, or else minus its lag. */
let state = getEnvironmentData(KEY) as BigInt64Array | undefined;

export const isDebugging = (): boolean => state !== undefined;

const read = (): number => Number(Atomics.load(state!, 0));
const write = (value: number): void => void Atomics.store(state!, 0, BigInt(value));

function now(): number {
  const value = read();
  return value > 0 ? value : realNow() + value;
}

/** Threads that start from now on can follow this clock. */
export function createClock(): { stop(): void; run(): void; catchUp(): void } {
  state = new BigInt64Array(new SharedArrayBuffer(8));
  setEnvironmentData(KEY, state);
  return {
    stop: () => write(now()),
    run: () => void (read() > 0 && write(now() - realNow())),
    catchUp: () => write(0),
  };
}

/** Puts this thread's dates and timeouts on the shared clock. */
export function followClock(): void {
  Date.now = now;
  globalThis.Date = new Proxy(Date, {
    construct: (target, args, subclass) =>
      Reflect.construct(target, args.length ? args : [now()], subclass) as Date,
  });
  globalThis.setTimeout = timers.setTimeout = Object.assign(stoppable(setTimeout), setTimeout);
  timerPromises.setTimeout = stoppableSleep(timerPromises.setTimeout);
  AbortSignal.timeout = (ms) => {
    const controller = new AbortController();
    const reason = new DOMException('The operation was aborted due to timeout', 'TimeoutError');
    setTimeout(() => controller.abort(reason), ms).unref();
    return controller.signal;
  };
  stopSocketTimeouts();
  syncBuiltinESMExports();
}

/** How much longer to wait. A timer may fire a millisecond before the clock agrees. */
function remainingUntil(due: number): number {
  const left = due - now();
  return left <= 1 ? 0 : Math.max(left, read() > 0 ? RECHECK_MS : 0);
}

function stoppable(realTimeout: typeof setTimeout): (...args: never[]) => NodeJS.Timeout {
  return (callback: (...args: unknown[]) => void, ms: number = 0, ...args: unknown[]) => {
    let due = now() + Number(ms);
    const timer = realTimeout(() => {
      const left = remainingUntil(due);
      if (left > 0) rearm(left);
      else callback.apply(timer, args);
    }, ms);
    const refresh = timer.refresh.bind(timer);
    // The same object must stay armed, or `clearTimeout` would miss it. Only this field sets its length.
    const rearm = (length: number): NodeJS.Timeout => {
      const fields = timer as unknown as { _idleTimeout: number };
      if (fields._idleTimeout >= 0) fields._idleTimeout = Math.max(length, 1);
      return refresh();
    };
    timer.refresh = () => {
      due = now() + Number(ms);
      return rearm(ms);
    };
    return timer;
  };
}

function stoppableSleep(realSleep: typeof timerPromises.setTimeout): typeof timerPromises.setTimeout {
  return async (ms = 0, value, options) => {
    const due = now() + ms;
    let result = await realSleep(ms, value, options);
    for (let left; (left = remainingUntil(due)) > 0;) result = await realSleep(left, value, options);
    return result;
  };
}

/** Or a post that was on its way at a breakpoint would seem lost, and be sent twice. */
function stopSocketTimeouts(): void {
  const dueAt = new WeakMap<Socket, number>();
  type Method = (this: Socket, ms?: number, callback?: () => void) => unknown;
  const sockets = Socket.prototype as unknown as Record<'setTimeout' | '_onTimeout' | '_unrefTimer', Method>;
  const { setTimeout: arm, _onTimeout: fire, _unrefTimer: restart } = sockets;
  sockets.setTimeout = function (ms = 0, callback) {
    dueAt.set(this, now() + ms);
    return arm.call(this, ms, callback);
  };
  // Each read and write starts the wait again.
  sockets._unrefTimer = function () {
    dueAt.set(this, now() + (this.timeout ?? 0));
    restart.call(this);
  };
  sockets._onTimeout = function () {
    (remainingUntil(dueAt.get(this) ?? 0) > 0 ? restart : fire).call(this);
  };
}
