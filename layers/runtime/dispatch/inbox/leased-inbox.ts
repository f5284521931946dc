/** An inbox as its lease holder has it: what it has read, what it has changed, and how that is stored again. */
import type { HubDescription } from '../../hub/manifest';
import { chunks } from '../../platform/concurrency';
import type { DetailedConnection } from '../../store/connection-details';
import { removeRows } from '../../store/outbox';
import { commit, look, release, type Inbox, type Progress } from '../../store/inbox';
import { WRITES_A_BATCH } from '../../store/table';
import { VIGIL_MS } from './crowds';
import { inboxLease, type Hold } from './park';
import { ParkedFrames } from './parked-frames';
import { QueuePages } from './queue-pages';
import { Repeats } from './repeats';
import { parseState, type InboxState, type Span } from './state';

export class LeaseLost extends Error {}

interface Finished {
  readonly finished: readonly string[];
}

export class LeasedInbox {
  readonly state: InboxState;
  readonly frames: ParkedFrames;
  readonly repeats: Repeats;
  /** Every frame that was parked before this time has been seen. */
  viewedAt = 0;
  /** How long the last look or commit took, and whether it showed that frames are still overflowing. */
  lastCall = { ms: 0, overflows: 0, isCrowded: false };

  private readonly queue: QueuePages;
  private view: Inbox;
  private vigilEndsAt = 0;

  constructor(
    private readonly hub: HubDescription,
    private readonly id: string,
    private readonly hold: Hold,
  ) {
    this.state = parseState(hold.inbox.state);
    this.frames = new ParkedFrames(id, this.state);
    this.repeats = new Repeats(id, this.state, hold.frame);
    this.queue = new QueuePages(id, this.state);
    this.view = hold.inbox;
    if (hold.inbox.vigils > 0) this.vigilEndsAt = Date.now() + VIGIL_MS;
    this.frames.see(hold.inbox, true);
  }

  /** Completes the queue. Call it once, before any frame is admitted. */
  async load(): Promise<void> {
    for (const task of this.state.queue) {
      // Format 1 left a waiting invocation in its frames.
      const { span } = task as { span?: Span };
      if (!span) continue;
      const record = (await this.frames.bytesOf(span.frames)).subarray(span.start, span.end);
      Object.assign(task, { span: undefined, record: record.toString('base64') });
      for (const order of span.frames) this.markAdmitted(order);
    }
    await this.queue.load();
  }

  markAdmitted(order: string): void {
    this.frames.markAdmitted(order);
    this.repeats.remember(order);
  }

  /** Whether a frame may have been parked unannounced since the last view. */
  get isKeepingVigil(): boolean {
    return this.viewedAt < this.vigilEndsAt;
  }

  async look(): Promise<DetailedConnection | undefined> {
    const at = Date.now();
    const { connection, inbox } = await look(this.id);
    if (inbox.lease?.holder !== this.hold.holder) throw new LeaseLost();
    this.see(inbox, at);
    this.noteCall(inbox, at);
    return connection;
  }

  /** Stores the state, and renews the lease. `onStored` comes before the tidying, which may be slow or fail. */
  async commit(onStored?: () => void): Promise<void> {
    const progress = await this.progress();
    const at = Date.now();
    const inbox = await commit(this.id, inboxLease(this.hub, this.hold.holder), progress);
    if (!inbox) throw new LeaseLost();
    this.noteCall(inbox, at);
    onStored?.();
    await this.tidy(progress);
    // The write's answer shows the inbox's row, but not what has overflowed since the last look.
    if (inbox.overflows === this.view.overflows && !this.isKeepingVigil) this.see(inbox, at);
    else this.frames.see(inbox, false);
  }

  /** False when a frame has come since the last view. */
  async release(): Promise<boolean> {
    const { arrivals } = this.view;
    // Only while the lease is held will another holder come to finish a removal that fails.
    while (this.frames.hasLeftovers()) await this.commit();
    const progress = await this.progress();
    if (!(await release(this.id, this.hold.holder, progress, arrivals))) return false;
    await this.tidy(progress);
    return true;
  }

  private noteCall({ overflows }: Inbox, startedAt: number): void {
    const isCrowded = this.isKeepingVigil || overflows !== this.lastCall.overflows;
    this.lastCall = { ms: Date.now() - startedAt, overflows, isCrowded };
  }

  private see(inbox: Inbox, at: number): void {
    if (inbox.vigils !== this.view.vigils) this.vigilEndsAt = Date.now() + VIGIL_MS;
    this.frames.see(inbox, true);
    this.view = inbox;
    this.viewedAt = at;
  }

  private async progress(): Promise<Progress & Finished> {
    const [queue] = await Promise.all([this.queue.save(), this.repeats.savePage()]);
    const finished = this.frames.finished();
    return { state: JSON.stringify({ ...this.state, queue }), finished, ...this.frames.splitRow(finished) };
  }

  /** One batch at a time, so that clearing up after a flood does not hold up the frames that are still coming. */
  private async tidy({ finished }: Finished): Promise<void> {
    const rows = [...this.frames.forget(finished), ...this.queue.takeSpent()];
    for (const batch of chunks(rows, WRITES_A_BATCH)) await removeRows(batch);
  }
}
