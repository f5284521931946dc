/** What long polling and Server-Sent Events share: each holds a Lambda that reads the connection's outbox. */
import { keepRows } from '../../connections/open';
import type { RequestHead } from '../../platform/http';
import { randomId } from '../../platform/ids';
import type { Transport } from '../../settings';
import { claimConnection, getConnection, type Connection } from '../../store/connections';
import { freeSlot } from '../../store/held-slots';
import * as outboxes from '../../store/outbox';
import type { Outbox } from '../../store/outbox';
import { sizeOf } from '../../store/outbox-entries';
import { alreadyUsed } from '../connection-tokens';
import { keepWatch } from './liveness';
import { requireSlot } from './slots';

type HeldTransport = Exclude<Transport, 'WebSockets'>;

/** Removing what is taken costs a write unit a KB, and must leave the connection's partition room for its next call. */
const MAX_TAKE_BYTES = 512 * 1024;
const MAX_TAKE_MESSAGES = 200;

/** Uses up the connection token, if there is room for another held connection. */
export async function openHeld(
  connection: Connection,
  request: RequestHead,
  transport: HeldTransport,
  aliveUntil: number,
): Promise<Connection> {
  const { id } = connection;
  if (connection.transport) throw alreadyUsed(connection, transport);
  const slotOwner = await requireSlot(connection, request);

  const claimed = await claimConnection(id, { transport, slotOwner });
  if (!claimed) {
    const current = await getConnection(id);
    // The slot is the connection's, so it stays if another request has opened that connection.
    if (!current || current.closed || current.socket !== undefined) await freeSlot({ id, slotOwner });
    throw alreadyUsed(current, transport);
  }
  await outboxes.createOutbox(id, { aliveUntil });
  await keepWatch(claimed, {});
  return claimed;
}

/** The one reader of an outbox. Beginning to read ends the reader before. */
export class OutboxReader {
  private readonly name = randomId(9);
  private unread?: Outbox;

  constructor(private connection: Connection) {}

  async begin(changes: Outbox = {}): Promise<void> {
    this.unread = await outboxes.changeOutbox(this.connection.id, { ...changes, reader: this.name });
  }

  /** The waiting records, joined, and empty if there are none. Undefined when there will be no more. */
  async take(): Promise<Buffer | undefined> {
    const { id } = this.connection;
    const outbox = this.unread ?? (await outboxes.getOutbox(id));
    this.unread = undefined;
    if (outbox?.reader !== this.name) return undefined;
    if (!outbox.closed && (await keepWatch(this.connection, outbox)))
      this.connection = await keepRows(this.connection);

    let bytes = 0;
    const entries = outboxes
      .waitingIn(outbox)
      .slice(0, MAX_TAKE_MESSAGES)
      .filter((entry) => (bytes += sizeOf(entry)) <= MAX_TAKE_BYTES);
    if (entries.length === 0) return outbox.closed ? undefined : Buffer.alloc(0);

    const records = await outboxes.readMessages(id, entries);
    if (!(await outboxes.takeAsReader(id, this.name, entries))) return undefined;
    await outboxes.removeMessages(id, entries);
    return Buffer.concat([...records.values()]);
  }
}
