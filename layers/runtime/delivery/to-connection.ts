import { closeConnection } from '../connections/close';
import { closedAtLimit } from '../connections/closings';
import { LIMITS } from '../limits';
import { poll, SECOND } from '../platform/time';
import type { Address } from '../store/audiences';
import { append, getOutbox, type Outbox } from '../store/outbox';
import { sendsIn, sizeOf } from '../store/outbox-entries';
import type { Bundle } from '../wire/bundles';
import { outboxLease, postOutbox } from '../wire/post-outbox';
import { postToSocket, type SendOutcome } from '../wire/post-to-socket';

/** What can be larger than an outbox waits for its client after each part of this size. */
const ROOM_BYTES = LIMITS.outboxBytes / 4;

/** Hands one bundle to one connection's transport. */
export function sendToConnection(address: Address, bundle: Bundle, attempts?: number): Promise<SendOutcome> {
  return address.socket === undefined
    ? addToOutbox(address, bundle)
    : postToSocket(address.socket, bundle.bytes, attempts);
}

/**
 * For a sender that could fill an outbox faster than its client empties it. Call the result before each bundle:
 * it waits for room, and resolves to false when there is still none at `until`.
 */
export function watchRoom({ id, socket }: Address): (bundle: Bundle, until: number) => Promise<boolean> {
  let unchecked = 0;
  const isLow = async (): Promise<true | undefined> =>
    loadOf(await getOutbox(id)).bytes <= ROOM_BYTES || undefined;
  return async ({ bytes }, until) => {
    if (socket !== undefined || (unchecked += bytes.length) <= ROOM_BYTES) return true;
    unchecked = bytes.length;
    return (await poll(isLow, { until, longestDelay: SECOND / 2 })) ?? false;
  };
}

async function addToOutbox({ id, transport }: Address, { bytes, count }: Bundle): Promise<SendOutcome> {
  // Nobody comes to read a socket's outbox, so the sender posts it.
  const lease = transport === 'WebSockets' ? outboxLease() : undefined;
  const appended = await append(id, bytes, { count, lease });
  if (!appended) return 'gone';

  if (lease) await postOutbox(id, appended.outbox, lease, new Map([[appended.entry, bytes]]));
  if (!isOverfull(appended.outbox)) return 'sent';
  const bound = `${LIMITS.outboxMessages} messages or ${LIMITS.outboxBytes} bytes`;
  await closeConnection(
    id,
    closedAtLimit(`The client fell behind by more than the outbox's limit of ${bound}.`),
  );
  return 'gone';
}

function isOverfull(outbox: Outbox): boolean {
  const { sends, bytes } = loadOf(outbox);
  return sends > LIMITS.outboxMessages || bytes > LIMITS.outboxBytes;
}

function loadOf({ waiting = new Set(), unacked = [] }: Outbox = {}): { sends: number; bytes: number } {
  const entries = [...waiting, ...unacked];
  const total = (of: (entry: string) => number): number => entries.reduce((sum, entry) => sum + of(entry), 0);
  return { sends: total(sendsIn), bytes: total(sizeOf) };
}
