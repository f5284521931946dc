/**
 * A connection's inbox is one row: a lease, the lease holder's state, and room for a few parked frames. One write
 * therefore parks a frame, takes the lease if it is free, and shows what else is there. DynamoDB bills that write by
 * the whole row's size, so a frame that finds no room overflows into a row of its own.
 */
import { detailedConnectionIn, type DetailedConnection } from './connection-details';
import { ROW_LIFETIME_MS } from './connections';
import { absent, alive, atMost, either, equals, present, type Clauses } from './expressions';
import { connectionKey, partitions, type Key } from './keys';
import { heldBy, leaseRanOut, type Lease } from './leases';
import * as table from './table';

/** A frame's bytes, or their number when they are spilled: kept where reading the inbox does not read them. */
export type Parked = Uint8Array | number;
export type Frames = ReadonlyMap<string, Parked>;

export interface Inbox {
  /** The frames in the inbox's own row. */
  readonly frames: Frames;
  /** The other frames. Only `look` reads them. */
  readonly overflow?: Frames;
  readonly state?: string;
  readonly lease?: Lease;
  /** Frames announced and vigils asked for since the lease was taken, counting the holder's own frame. */
  readonly arrivals: number;
  /** Goes up with each announcement that the other frames need reading. */
  readonly overflows: number;
  /** Goes up with each request for a vigil: that the holder read the other frames unprompted. */
  readonly vigils: number;
}

export interface Progress {
  readonly state: string;
  /** The frames to take out of the inbox's row, and those known to stay in it. */
  readonly leaving: readonly string[];
  readonly staying: Frames;
}

interface InboxRow extends Partial<Pick<Inbox, 'state' | 'lease' | 'arrivals' | 'overflows' | 'vigils'>> {
  /** About how much of the frames' room is taken. Absent while the inbox is idle and empty. */
  readonly used?: number;
}

const INBOX_ROW = 'core/inbox';
/** Sorts after the inbox's row, so a query that sees an arrival counted also sees its frame. */
const OVERFLOW = `${INBOX_ROW}/`;
const FRAME = 'f:';
/** How the frames and the state share one write unit. A larger state takes from the frames' room. */
const ROOM_BYTES = 450;
const STATE_BYTES = 350;
/** An idle inbox has room for one frame as large as a browser can send. */
const IDLE_ROOM_BYTES = 32 * 1024;
/** Waiting frames are read again and again, so a larger one is spilled. */
const OVERFLOW_BYTES = 850;

const keyOf = (id: string): Key => connectionKey(id, INBOX_ROW);
const overflowKey = (id: string, order: string): Key => connectionKey(id, OVERFLOW + order);
const spillKey = (id: string, order: string): Key => connectionKey(id, `frame/${order}`);
const roomFor = (order: string, frame: Parked): number =>
  order.length + (typeof frame === 'number' ? 0 : frame.length);

/** Also takes the lease if it is free. Undefined when the row has no room. */
export async function parkInRow(
  id: string,
  order: string,
  frame: Parked,
  lease: Lease,
): Promise<Inbox | undefined> {
  if (typeof frame !== 'number' && frame.length > IDLE_ROOM_BYTES) return undefined;
  const used = roomFor(order, frame);
  // Our own lease too, since a retried write may find its first attempt.
  const hasRoom = either(absent('used'), atMost('used', ROOM_BYTES - used), heldBy(lease.holder));
  const row = await arrive(id, lease, { set: { [FRAME + order]: frame }, add: { used }, when: [hasRoom] });
  return row && toInbox(row);
}

export async function spillIfLarge(id: string, order: string, bytes: Buffer): Promise<Parked> {
  if (bytes.length <= OVERFLOW_BYTES) return bytes;
  await table.put({ ...spillKey(id, order), bytes, expires: table.expiresIn(ROW_LIFETIME_MS) });
  return bytes.length;
}

/** Leaves the inbox's row alone, so the holder may not notice. */
export async function parkInOverflow(id: string, order: string, frame: Parked): Promise<void> {
  await table.put({ ...overflowKey(id, order), frame, expires: table.expiresIn(ROW_LIFETIME_MS) });
}

/** Makes the holder read the overflow, or takes the lease if it is free. */
export async function announceOverflow(id: string, lease: Lease): Promise<Inbox> {
  return toInbox(await arrive(id, lease, { add: { overflows: 1 } }));
}

/** Undefined when there is no holder to ask. As an arrival, the request stops a release that has not seen it. */
export async function askForVigil(id: string): Promise<Inbox | undefined> {
  const add = { arrivals: 1, overflows: 1, vigils: 1 };
  const row = await table.update<InboxRow>(keyOf(id), { add, when: [present('lease')] });
  return row && toInbox(row);
}

function arrive(id: string, lease: Lease, { set, add, when }: Clauses): Promise<InboxRow | undefined> {
  return table.update<InboxRow>(keyOf(id), {
    set: { ...set, expires: table.expiresIn(ROW_LIFETIME_MS) },
    initial: { lease },
    add: { ...add, arrivals: 1 },
    when,
  });
}

export async function frameBytes(id: string, order: string, frame: Parked | undefined): Promise<Buffer> {
  const bytes =
    typeof frame === 'number' ? (await table.get<{ bytes: Uint8Array }>(spillKey(id, order)))?.bytes : frame;
  if (!bytes) throw new Error('A parked frame is missing.');
  return Buffer.from(bytes);
}

/** The rows that a frame has besides the inbox's own. */
export function rowsOfFrame(id: string, order: string, inRow?: Parked, overflowed?: Parked): Key[] {
  const isSpilled = typeof inRow === 'number' || typeof overflowed === 'number';
  return [
    ...(overflowed === undefined ? [] : [overflowKey(id, order)]),
    ...(isSpilled ? [spillKey(id, order)] : []),
  ];
}

/** Takes a lease whose time is up, or the one that `from` has handed on. With no `from`, also one that is free. */
export async function takeLease(id: string, lease: Lease, from?: string): Promise<Inbox | undefined> {
  const row = await table.update<InboxRow>(keyOf(id), {
    set: { lease, arrivals: 1 },
    // Our own name too, since a retried write may find its first attempt.
    when: [
      alive,
      either(leaseRanOut, heldBy(lease.holder), from === undefined ? absent('lease') : heldBy(from)),
    ],
  });
  return row && toInbox(row);
}

export async function extendInbox(id: string, expires: number): Promise<void> {
  await table.update(keyOf(id), { set: { expires }, when: [alive] });
}

interface Look {
  readonly connection?: DetailedConnection;
  readonly inbox: Inbox;
}

/** The connection and its inbox, in one call. */
export async function look(id: string): Promise<Look> {
  return lookIn((await table.query(partitions.connection(id), { prefix: 'core/' })).rows);
}

/** The same, from rows of the connection that have been read already. */
export function lookIn(rows: readonly (Key & { readonly frame?: Parked })[]): Look {
  const row = rows.find(({ sk }) => sk === INBOX_ROW) as InboxRow | undefined;
  const overflow = rows
    .filter(({ sk }) => sk.startsWith(OVERFLOW))
    .map(({ sk, frame }): [string, Parked] => [sk.slice(OVERFLOW.length), frame as Parked]);
  return {
    connection: detailedConnectionIn(rows),
    inbox: { ...toInbox(row), overflow: new Map(overflow) },
  };
}

/** Saves the holder's progress and renews its lease. Undefined when the lease was lost. */
export function commit(id: string, lease: Lease, progress: Progress): Promise<Inbox | undefined> {
  const used = usedBy(progress.staying) + Math.max(progress.state.length - STATE_BYTES, 0);
  return save(id, lease.holder, progress, { lease, used });
}

/** Saves the holder's progress and frees the lease. False when a frame has come since `arrivals` was read. */
export async function release(
  id: string,
  holder: string,
  progress: Progress,
  arrivals: number,
): Promise<boolean> {
  const used = usedBy(progress.staying) || undefined;
  const idle = { lease: undefined, arrivals: undefined, overflows: undefined, vigils: undefined, used };
  return (await save(id, holder, progress, idle, arrivals)) !== undefined;
}

async function save(
  id: string,
  holder: string,
  { state, leaving }: Progress,
  set: InboxRow,
  arrivals?: number,
): Promise<Inbox | undefined> {
  const removals = Object.fromEntries(leaving.map((order) => [FRAME + order, undefined]));
  const row = await table.update<InboxRow>(keyOf(id), {
    set: { ...set, ...removals, state },
    when: [heldBy(holder), arrivals !== undefined && equals('arrivals', arrivals)],
  });
  return row && toInbox(row);
}

function usedBy(frames: Frames): number {
  return [...frames].reduce((sum, [order, frame]) => sum + roomFor(order, frame), 0);
}

function toInbox(row: InboxRow = {}): Inbox {
  const { state, lease, arrivals = 0, overflows = 0, vigils = 0 } = row;
  const frames = Object.entries(row)
    .filter(([name]) => name.startsWith(FRAME))
    .map(([name, frame]): [string, Parked] => [name.slice(FRAME.length), frame as Parked]);
  return { frames: new Map(frames), state, lease, arrivals, overflows, vigils };
}
