/**
 * Long polling, Server-Sent Events and stateful sockets are reached through an outbox: one row that lists the
 * messages, and a row for each that is not inline. Anyone may append; one reader at a time takes them off the list, in order.
 */
import { mapLimited } from '../platform/concurrency';
import { timeOf } from '../platform/ids';
import { Recent } from '../platform/recent';
import { reportServiceError } from '../platform/telemetry';
import { SECOND } from '../platform/time';
import { ROW_LIFETIME_MS } from './connections';
import { absent, alive, atMost, both, either, equals, present, type Clauses } from './expressions';
import { connectionKey, type Key } from './keys';
import { heldBy, type Lease } from './leases';
import {
  idOf,
  inlineEntry,
  inlineRecords,
  isApart,
  isInline,
  rowEntry,
  type Message,
} from './outbox-entries';
import * as table from './table';

export interface Outbox {
  /** Entries that no reader has taken. */
  readonly waiting?: ReadonlySet<string>;
  readonly closed?: true;

  /** The poll or event stream that may read. */
  readonly reader?: string;
  /** When an HTTP client counts as vanished, unless it is heard from first. */
  readonly aliveUntil?: number;
  /** When the current chain of liveness checks began. */
  readonly watchedSince?: number;

  /** Held while posting to a stateful socket. `entry` is the id of the one whose append took it. */
  readonly lease?: Lease & { readonly entry?: string };
  /** The last holder left nothing to post, so the entry that takes the lease next is the next in number. */
  readonly isCaughtUp?: true;
  /** When the newest inline entry was made. */
  readonly inlinedAt?: number;
  /** The end of a lease that the clock has been told to look at. */
  readonly watchedUntil?: number;
  /** Counts every change that the lease holder must act on. */
  readonly signals?: number;
  /** The socket that is ready for counted messages, and when it connected. */
  readonly socket?: string;
  readonly socketSince?: number;
  /** A socket that answered 410. */
  readonly lostSocket?: string;
  /** The socket that is known to have been posted everything in `unacked`. */
  readonly synced?: string;
  /** Numbered entries. The first is message `acked + 1`. */
  readonly unacked?: readonly string[];
  readonly acked?: number;
  /** The client's latest Ack, which the lease holder applies. */
  readonly ack?: number;
  /** Since when the socket has refused every post, and when to try it again. */
  readonly refusedSince?: number;
  readonly retryAt?: number;
}

export type News = Pick<Outbox, 'socket' | 'socketSince' | 'ack' | 'retryAt'>;

const OUTBOX_ROW = 'outbox';
const MESSAGE = 'message/';
/** The outboxes that were last found in use. An inline append to one would fail, and be billed all the same. */
const busy = new Recent<true>(5 * SECOND);
const keyOf = (id: string): Key => connectionKey(id, OUTBOX_ROW);
const messageKey = (id: string, entry: string): Key => messageKeyIn(keyOf(id).pk, entry);
const rowsOf = (id: string, entries: readonly string[]): Key[] =>
  entries.flatMap((entry) => (isInline(entry) ? [] : messageKey(id, entry)));

function messageKeyIn(pk: string, entry: string): Key {
  return { pk: isApart(entry) ? `${pk}/${entry}` : pk, sk: MESSAGE + entry };
}

export function isOutboxKey({ sk }: Key): boolean {
  return sk === OUTBOX_ROW;
}

export function isMessageKey({ sk }: Key): boolean {
  return sk.startsWith(MESSAGE);
}

/** The entry that may have been posted although it is not numbered yet. */
export function leadingIn({ isCaughtUp, lease, waiting = new Set() }: Outbox): string | undefined {
  const id = isCaughtUp && lease?.entry;
  return id && [...waiting].find((entry) => entry.startsWith(id));
}

/** In the order that they must be sent. */
export function waitingIn(outbox: Outbox): string[] {
  const leading = leadingIn(outbox);
  return [...(outbox.waiting ?? [])].sort().sort((a, b) => Number(b === leading) - Number(a === leading));
}

/** Removes rows of a connection. With its outbox go the messages that are kept outside its partition. */
export function removeRows(rows: readonly (Key & Outbox)[]): Promise<void> {
  const { pk = '', waiting = [], unacked = [] } = rows.find(isOutboxKey) ?? {};
  const apart = new Set([...waiting, ...unacked].filter(isApart));
  return table.removeAll([...Array.from(apart, (entry) => messageKeyIn(pk, entry)), ...rows]);
}

export async function createOutbox(id: string, outbox: Outbox): Promise<void> {
  await table.put({ ...keyOf(id), ...outbox, expires: table.expiresIn(ROW_LIFETIME_MS) });
}

export function getOutbox(id: string): Promise<Outbox | undefined> {
  return table.get<Outbox>(keyOf(id));
}

/** `undefined` removes a field. Resolves to undefined when the outbox is gone. */
export function changeOutbox(id: string, set: Outbox & { expires?: number }): Promise<Outbox | undefined> {
  return table.update<Outbox>(keyOf(id), { set: { ...set }, when: [alive] });
}

interface Appended {
  readonly outbox: Outbox;
  readonly entry: string;
}

/** Adds `count` records. With a lease, also takes it if it is free. Undefined when the connection has ended. */
export async function append(
  id: string,
  bytes: Buffer,
  { count = 1, lease }: { count?: number; lease?: Lease } = {},
): Promise<Appended | undefined> {
  const appended = lease && !busy.get(id) && (await appendInline(id, bytes, count, lease));
  if (appended) return appended;

  const entry = rowEntry(bytes, count, lease !== undefined);
  await saveMessages(id, [{ entry, bytes }]);
  const listed = await list(id, entry, lease);
  if (!listed) await removeMessages(id, [entry]);
  else if (lease) busy.set(id, leadingIn(listed.outbox) !== entry || undefined);
  return listed;
}

/** Undefined unless the records are small and the outbox is idle. */
async function appendInline(
  id: string,
  bytes: Buffer,
  count: number,
  lease: Lease,
): Promise<Appended | undefined> {
  const entry = inlineEntry(bytes, count);
  if (entry === undefined) return undefined;
  // A missing row shows that an entry was listed twice. One with no row must take the lease, so that nobody acts
  // before its retry, and be the newest, in case an attempt that was given up on lands late.
  const [inlinedAt, isRetry] = [timeOf(entry), heldBy(lease.holder)];
  const isIdle = either(both(present('isCaughtUp'), absent('lease')), isRetry);
  const isNewest = either(absent('inlinedAt'), atMost('inlinedAt', inlinedAt - 1), isRetry);
  return list(id, entry, lease, { set: { inlinedAt }, when: [isIdle, isNewest] });
}

async function list(
  id: string,
  entry: string,
  lease?: Lease,
  { set, when = [] }: Clauses = {},
): Promise<Appended | undefined> {
  const outbox = await table.update<Outbox>(keyOf(id), {
    set,
    add: { waiting: new Set([entry]), signals: 1 },
    initial: lease && { lease: { ...lease, entry: idOf(entry) } },
    when: [alive, absent('closed'), ...when],
  });
  return outbox && { outbox, entry };
}

export async function saveMessages(id: string, messages: readonly Message[]): Promise<void> {
  await mapLimited(messages, ({ entry, bytes }) =>
    table.put({ ...messageKey(id, entry), bytes, expires: table.expiresIn(ROW_LIFETIME_MS) }),
  );
}

/** The messages that are still there, by entry and in the order given. */
export async function readMessages(id: string, entries: readonly string[]): Promise<Map<string, Buffer>> {
  const rows = await table.getAll<{ bytes: Uint8Array }>(rowsOf(id, entries));
  const stored = new Map(rows.map(({ sk, bytes }) => [sk.slice(MESSAGE.length), Buffer.from(bytes)]));
  return new Map(
    entries.flatMap((entry): [string, Buffer][] => {
      const bytes = isInline(entry) ? inlineRecords(entry) : stored.get(entry);
      return bytes ? [[entry, bytes]] : [];
    }),
  );
}

/** Never fails: the messages are off the list by now, and a reader that gave up here would lose them. */
export function removeMessages(id: string, entries: readonly string[]): Promise<void> {
  return table
    .removeAll(rowsOf(id, entries))
    .catch((error: unknown) => reportServiceError('Could not remove messages that have been sent', error));
}

/** False when a newer reader has taken over. */
export async function takeAsReader(id: string, reader: string, entries: readonly string[]): Promise<boolean> {
  const clauses = { subtract: { waiting: new Set(entries) }, when: [equals('reader', reader)] };
  return (await table.update(keyOf(id), clauses)) !== undefined;
}

/** Records news for the lease holder, and takes the lease if it is free. News of a replaced socket is dropped. */
export function signal(id: string, lease: Lease, news: News): Promise<Outbox | undefined> {
  const { socketSince } = news;
  return table.update<Outbox>(keyOf(id), {
    set: Object.fromEntries(Object.entries(news).filter(([, value]) => value !== undefined)),
    add: { signals: 1 },
    initial: { lease },
    when: [
      alive,
      socketSince !== undefined && either(absent('socketSince'), atMost('socketSince', socketSince)),
    ],
  });
}

/** The last holder may have posted anything or nothing, so the socket is no longer known to be in step. */
export function takeExpiredLease(
  id: string,
  { lease: old }: Outbox,
  lease: Lease,
): Promise<Outbox | undefined> {
  return table.update<Outbox>(keyOf(id), {
    set: { lease: { ...lease, entry: old?.entry }, synced: undefined },
    when: [either(heldBy(old?.holder ?? ''), heldBy(lease.holder))],
  });
}

/** A change that needs no lease, because nothing has happened since the outbox was seen with none. */
export async function changeIfUntouched(id: string, { signals }: Outbox, set: Outbox): Promise<boolean> {
  const clauses = { set: { ...set }, add: { signals: 1 }, when: [equals('signals', signals)] };
  return (await table.update(keyOf(id), clauses)) !== undefined;
}

/** A change by the lease holder, which also takes `taken` off the waiting list. */
export function changeAsHolder(
  id: string,
  holder: string,
  set: Outbox,
  options: { taken?: readonly string[]; ifSignals?: number },
): Promise<Outbox | undefined> {
  const clauses: Clauses = {
    set: { ...set },
    subtract: { waiting: new Set(options.taken) },
    when: [heldBy(holder), options.ifSignals !== undefined && equals('signals', options.ifSignals)],
  };
  return table.update<Outbox>(keyOf(id), clauses);
}
