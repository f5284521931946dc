/**
 * Posts a stateful connection's outbox to its socket. The client numbers messages by counting them, so only the
 * lease holder posts, and a message's place is stored before the message leaves.
 */
import { RESUME_WINDOW_MS, schedule } from '../platform/clock';
import { timeOf } from '../platform/ids';
import { reportServiceError } from '../platform/telemetry';
import { SECOND } from '../platform/time';
import { hasRunOut, leaseFor, type Lease } from '../store/leases';
import * as outboxes from '../store/outbox';
import type { News, Outbox } from '../store/outbox';
import { countOf, joinInline } from '../store/outbox-entries';
import { recordsIn, type Bundle } from './bundles';
import { postNumbered } from './post-numbered';

/** Longer than a turn and a post can take, so that two holders never post at once. */
const LEASE_MS = 25 * SECOND;
/** No post is begun this long after the lease was last renewed. */
const POSTING_MS = 12 * SECOND;
/** A sender posts other senders' messages for this long, and then leaves them to the worker. */
const TURN_MS = 2 * SECOND;
/** The messages keep their place in the outbox, so the sender need not wait long for a socket that refuses them. */
const ATTEMPTS = 4;
/** A holder that is well has renewed or released its lease by then. */
const SUSPECT_MS = 500;
const LONGEST_PAUSE_MS = 8 * SECOND;
/** So that a worker whose clock is a little behind does not find that it has come too soon. */
const SKEW_MS = 250;

export function outboxLease(holder?: string): Lease {
  return leaseFor(LEASE_MS, holder);
}

/**
 * Tells the outbox what the client said, if anything, and posts whatever can now be posted.
 * Resolves to the outbox as it was found.
 */
export async function wakeOutbox(id: string, news: News = {}): Promise<Outbox | undefined> {
  if (news.socket !== undefined) {
    const seen = await outboxes.getOutbox(id);
    if (!seen || (await takeInQuietly(id, seen, news))) return seen;
  }
  const lease = outboxLease();
  const outbox = await outboxes.signal(id, lease, news);
  if (outbox) await postOutbox(id, outbox, lease);
  return outbox;
}

/** Posts nothing while another holds the lease. Never throws: the messages are stored, and the worker tries again. */
export async function postOutbox(
  id: string,
  seen: Outbox,
  lease: Lease,
  known = new Map<string, Buffer>(),
): Promise<void> {
  try {
    const outbox = hasRunOut(seen.lease) ? await outboxes.takeExpiredLease(id, seen, lease) : seen;
    if (outbox?.lease?.holder !== lease.holder) return await watchHolder(id, outbox);
    const pauseMs = await new Turn(id, lease.holder, outbox, known).run();
    if (pauseMs !== undefined) await schedule({ kind: 'pump', connectionId: id }, pauseMs);
  } catch (error) {
    reportServiceError('Could not post an outbox', error);
    // If this fails as well, the client's next ping finds the lease run out.
    await schedule({ kind: 'pump', connectionId: id }, LEASE_MS).catch(() => undefined);
  }
}

/** If the holder has died, what waits behind it would otherwise wait for the next send or ping. */
async function watchHolder(id: string, { lease, watchedUntil }: Outbox = {}): Promise<void> {
  if (!lease || lease.until === watchedUntil || lease.until - Date.now() > LEASE_MS - SUSPECT_MS) return;
  await schedule({ kind: 'pump', connectionId: id }, lease.until - Date.now() + SKEW_MS);
  await outboxes.changeOutbox(id, { watchedUntil: lease.until });
}

/** Most pings and Acks find nothing to post. Such a ping needs no write, and such an Ack no lease. */
async function takeInQuietly(id: string, outbox: Outbox, { socket, ack = 0 }: News): Promise<boolean> {
  if (!outbox.isCaughtUp || outbox.lease || outbox.socket !== socket) return false;
  const { confirmed, ...rest } = applyAck({ ...outbox, ack });
  if (confirmed.length === 0) return true;
  if (!(await outboxes.changeIfUntouched(id, outbox, rest))) return false;
  await outboxes.removeMessages(id, confirmed);
  return true;
}

/** One holder's time with the lease. */
class Turn {
  private readonly endsAt = Date.now() + TURN_MS;
  /** What only the holder changes. Each write stores it. */
  private readonly state: { synced?: string; lostSocket?: string; refusedSince?: number };
  /** Entries that have been posted, and that the row still lists as waiting. */
  private posted: readonly string[] = [];
  /** Set once the socket has refused a post. */
  private pauseMs?: number;

  constructor(
    private readonly id: string,
    private readonly holder: string,
    private outbox: Outbox | undefined,
    private readonly known: Map<string, Buffer>,
  ) {
    const { synced, lostSocket, refusedSince } = outbox ?? {};
    this.state = { synced, lostSocket, refusedSince };
  }

  /** Releases the lease. Resolves to how soon the worker must go on, or to undefined when it need not. */
  async run(): Promise<number | undefined> {
    let goOnIn: number | undefined;
    while (this.outbox?.lease?.holder === this.holder) {
      const { outbox, id, posted } = this;
      const socket = outbox.socket === this.state.lostSocket ? undefined : outbox.socket;
      const { confirmed, ...numbers } = applyAck({
        ...outbox,
        unacked: [...(outbox.unacked ?? []), ...posted],
      });
      const waiting = outboxes.waitingIn(outbox).filter((entry) => !posted.includes(entry));
      if (!socket || confirmed.length > 0) this.state.refusedSince = undefined;

      const isCaughtUp = socket !== undefined && socket === this.state.synced && waiting.length === 0;
      const isResting = this.state.refusedSince !== undefined && Date.now() < (outbox.retryAt ?? 0);
      const isIdle = !socket || isCaughtUp || isResting;
      if (!isIdle && this.pauseMs === undefined && Date.now() < this.endsAt) {
        await this.post(outbox, socket, numbers, waiting, confirmed);
        continue;
      }

      goOnIn = this.pauseMs ?? (isIdle ? undefined : 0);
      const rest = this.pauseMs !== undefined && { retryAt: Date.now() + this.pauseMs - SKEW_MS };
      const { entries: unacked, joined } = joinInline(numbers.unacked);
      await outboxes.saveMessages(id, joined);
      const release = {
        acked: numbers.acked,
        unacked,
        ...this.state,
        ...rest,
        isCaughtUp: isCaughtUp || undefined,
        lease: undefined,
      };
      const ifSignals = isIdle ? outbox.signals : undefined;
      if (await outboxes.changeAsHolder(id, this.holder, release, { taken: posted, ifSignals })) {
        await outboxes.removeMessages(id, confirmed);
        break;
      }
      this.outbox = await outboxes.getOutbox(id);
      // If the lease has gone, the release may have been applied after all, and its rows are needed.
      const unused = this.outbox?.lease?.holder === this.holder ? joined : [];
      await outboxes.removeMessages(
        id,
        unused.map(({ entry }) => entry),
      );
    }
    return goOnIn;
  }

  private async post(
    outbox: Outbox,
    socket: string,
    { acked, unacked }: { acked: number; unacked: string[] },
    waiting: string[],
    confirmed: string[],
  ): Promise<void> {
    const { id, holder } = this;
    // A retried append lists its entry again, perhaps after it was numbered, or even acknowledged and removed.
    const wasNumbered = new Set([...confirmed, ...unacked]);
    const fresh = await this.recordsOf(waiting.filter((entry) => !wasNumbered.has(entry)));
    const isReplay = socket !== this.state.synced;

    // The lease holds the place of the entry that took it, which saves a lone message a write.
    const isPlaced = !isReplay && waiting.length === 1 && fresh.has(outboxes.leadingIn(outbox) ?? '');
    if (isPlaced) {
      this.posted = waiting;
    } else {
      const numbered: Outbox = {
        acked,
        unacked: [...unacked, ...fresh.keys()],
        // Without `synced`, a holder that takes over from us replays everything.
        synced: undefined,
        isCaughtUp: undefined,
        lease: outboxLease(holder),
      };
      this.outbox = await outboxes.changeAsHolder(id, holder, numbered, {
        taken: [...this.posted, ...waiting],
      });
      this.posted = [];
      if (!this.outbox) return;
    }

    const until = (this.outbox?.lease?.until ?? 0) - LEASE_MS + POSTING_MS;
    const first = acked + 1 + (isReplay ? 0 : recordsIn(unacked.map(countIn)));
    const bundles = [...(isReplay ? await replayOf(id, unacked) : []), ...toBundles(fresh)];
    const attempts = this.state.refusedSince === undefined ? ATTEMPTS : 1;
    const outcome = await postNumbered({ socket, first, bundles, isReplay }, attempts, until);
    if (!isPlaced) await outboxes.removeMessages(id, confirmed);

    this.state.synced = outcome === 'sent' ? socket : undefined;
    if (outcome === 'undelivered') {
      const refusedMs = Date.now() - (this.state.refusedSince ??= Date.now());
      this.pauseMs = Math.min(Math.max(Math.floor(refusedMs / SECOND) * SECOND, SECOND), LONGEST_PAUSE_MS);
    } else {
      this.state.refusedSince = undefined;
    }
    if (outcome === 'gone') {
      this.state.lostSocket = socket;
      await schedule({ kind: 'resume-window', connectionId: id, socket }, RESUME_WINDOW_MS);
    }
  }

  /** Leaves out the entries whose rows are gone. A sender need not read back what it has only just appended. */
  private async recordsOf(entries: readonly string[]): Promise<Map<string, Buffer>> {
    const isInHand = (entry: string): boolean => this.known.has(entry) && Date.now() - timeOf(entry) < SECOND;
    return entries.length === this.known.size && entries.every(isInHand)
      ? this.known
      : outboxes.readMessages(this.id, entries);
  }
}

/** An entry of several records stays until the client has them all. */
function applyAck({ unacked = [], acked = 0, ack = 0 }: Outbox): {
  confirmed: string[];
  acked: number;
  unacked: string[];
} {
  const confirmed: string[] = [];
  for (const entry of unacked) {
    if (acked + countOf(entry) > ack) break;
    acked += countOf(entry);
    confirmed.push(entry);
  }
  return { confirmed, acked, unacked: unacked.slice(confirmed.length) };
}

async function replayOf(id: string, unacked: readonly string[]): Promise<Bundle[]> {
  const records = await outboxes.readMessages(id, unacked);
  if (records.size < unacked.length) throw new Error('A numbered message is missing from the outbox.');
  return toBundles(records);
}

function toBundles(records: Map<string, Buffer>): Bundle[] {
  return Array.from(records, ([entry, bytes]) => ({ bytes, ...countIn(entry) }));
}

function countIn(entry: string): { count: number } {
  return { count: countOf(entry) };
}
