/** Frames reach concurrent Lambdas with no sequence number. This is how they are put back in order. */
import { sortableTime, timeOf } from '../../platform/ids';

/** Sorts after every frame. The clock parks it when a closed connection's long wait is over. */
export const END = '~';

const SOCKET_DIGITS = sortableTime(0).length;
/** A lone frame that lags has usually met a cold start. Several that lag show a system under load. */
const MAX_LAG_MS = { alone: 250, together: 5000 };
const FLOWING_LOOK_MS = 40;

/** A frame's key, which sorts by socket, then by the gateway's time, then by the counter in its message id. */
export function orderOf(socketSince: number, at: number, tieBreaker: Buffer): string {
  return sortableTime(socketSince) + sortableTime(at) + tieBreaker.toString('hex');
}

export function socketOf(order: string): string {
  return order.slice(0, SOCKET_DIGITS);
}

export function sentAtOf(order: string): number {
  return timeOf(order.slice(SOCKET_DIGITS));
}

export interface Arrival {
  readonly order: string;
  /** When the lease holder first saw it. */
  readonly seenAt: number;
  /** Read from its order once, because each frame of a backlog is compared with all the others. */
  readonly sentAt: number;
}

export function arrivalOf(order: string, seenAt: number): Arrival {
  return { order, seenAt, sentAt: sentAtOf(order) };
}

/**
 * When to read the inbox next, for a frame that is ready at `at`. A frame's lag counts until it is seen. So while
 * frames keep coming, a long sleep would make them look late, and each wait longer than the last.
 */
export function nextLookAt(at: number, pending: readonly Arrival[], viewedAt: number): number {
  const soon = Math.max(...pending.map(({ seenAt }) => seenAt)) + FLOWING_LOOK_MS;
  return pending.length > 1 && soon > viewedAt ? Math.min(at, soon) : at;
}

/**
 * When `first` may run: once no frame sent within a window of it has arrived for a window. While frames are
 * reaching the inbox late, an earlier one may be later still, so their lag is added.
 */
export function readyAt(
  first: Arrival,
  pending: readonly Arrival[],
  windowMs: number,
  patienceMs: number,
): number {
  const maxLag = pending.length > 1 ? MAX_LAG_MS.together : MAX_LAG_MS.alone;
  const quietAt = (frame: Arrival): number =>
    frame.seenAt + Math.min(Math.max(frame.seenAt - frame.sentAt, 0), maxLag) + windowMs;
  const neighbours = pending.filter(
    (frame) => frame.sentAt <= first.sentAt + windowMs && frame.order !== END,
  );
  return Math.max(first.seenAt + patienceMs, ...(windowMs > 0 ? neighbours.map(quietAt) : []));
}
