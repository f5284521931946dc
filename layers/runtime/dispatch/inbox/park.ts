import { schedule } from '../../platform/clock';
import { reportServiceError } from '../../platform/telemetry';
import { SECOND } from '../../platform/time';
import {
  announceOverflow,
  parkInOverflow,
  parkInRow,
  spillIfLarge,
  takeLease,
  type Inbox,
} from '../../store/inbox';
import { hasRunOut, leaseFor, type Lease } from '../../store/leases';
import type { HubDescription } from '../../hub/manifest';
import { Crowd, joinCrowd } from './crowds';
import { END } from './order';

/** Most holders have finished by then, and the check ends there. A burst is not made to wake the worker as well. */
const FIRST_WATCH_MS = 10 * SECOND;

/** An inbox whose lease has just been taken. */
export interface Hold {
  readonly holder: string;
  readonly inbox: Inbox;
  /** The frame that took the lease, if it is in the inbox's row. */
  readonly frame?: string;
}

/** It outlasts the longest method, so only a holder that has died loses it. */
export function inboxLease(hub: HubDescription, holder?: string): Lease {
  return leaseFor(hub.methodTimeoutMs + 5 * SECOND, holder);
}

/** Parks a frame. Resolves to the inbox when the lease was free, and the caller must now see it drained. */
export async function parkFrame(
  hub: HubDescription,
  connectionId: string,
  order: string,
  bytes: Buffer,
): Promise<Hold | undefined> {
  const lease = inboxLease(hub);
  const parked = await park(connectionId, order, bytes, lease);
  if (!parked?.lease) return undefined;

  const inbox = hasRunOut(parked.lease) ? await takeLease(connectionId, lease) : parked;
  if (inbox?.lease?.holder === lease.holder) {
    // The frames of a vigil that has been taken over will not ask for a watch.
    if (inbox.vigils > 0) await watch(connectionId, lease);
    return { holder: lease.holder, inbox, frame: inbox.overflows === 0 ? order : undefined };
  }
  if (asksForWatch(parked.arrivals) || order === END) await watch(connectionId, parked.lease);
  return undefined;
}

/** If the holder dies, no later frame may come to notice. */
function watch(connectionId: string, { holder }: Lease): Promise<void> {
  return schedule({ kind: 'watch-lease', connectionId, holder }, FIRST_WATCH_MS).catch((error: unknown) =>
    reportServiceError('Could not watch a lease', error),
  );
}

/** Resolves to the inbox's row, unless a vigil made it needless to write to that. */
async function park(id: string, order: string, bytes: Buffer, lease: Lease): Promise<Inbox | undefined> {
  // The end is always announced, because no later frame will notice a dead holder.
  const crowd = order === END ? new Crowd() : joinCrowd(id);
  const triesRow = !crowd.isDense && !crowd.hasVigil;
  if (triesRow) {
    const inbox = await crowd.tryRow(() => parkInRow(id, order, bytes, lease));
    if (inbox) return inbox;
  }

  const frame = await spillIfLarge(id, order, bytes);
  const inRow = triesRow && frame !== bytes && (await parkInRow(id, order, frame, lease));
  if (inRow) return inRow;

  const [asked] = await Promise.all([crowd.renewVigil(id), parkInOverflow(id, order, frame)]);
  return crowd.hasVigil ? asked : announceOverflow(id, lease);
}

/** One watch would do, but its sender may die with the holder. So a few ask, ever more rarely. */
function asksForWatch(arrivals: number): boolean {
  return arrivals === 3 || Number.isInteger(Math.log2(arrivals));
}
