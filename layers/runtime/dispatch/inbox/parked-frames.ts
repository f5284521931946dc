import {
  frameBytes,
  rowsOfFrame,
  type Frames,
  type Inbox,
  type Parked,
  type Progress,
} from '../../store/inbox';
import type { Key } from '../../store/keys';
import { arrivalOf, type Arrival } from './order';
import type { InboxState } from './state';

/** One write names the frames that it removes, and an expression holds 4 KB. */
const MAX_REMOVALS = 200;

/** The lease holder's view of the frames in an inbox. */
export class ParkedFrames {
  private inRow: Frames = new Map();
  private overflow = new Map<string, Parked>();
  private readonly seen = new Map<string, Arrival>();
  private readonly loaded = new Map<string, Buffer>();
  private readonly admitted: Set<string>;

  constructor(
    private readonly connectionId: string,
    private readonly state: InboxState,
  ) {
    this.admitted = new Set(state.unfinished?.frames);
  }

  /** A view that may be missing a frame brings no new ones, which could then run ahead of it. */
  see({ frames, overflow }: Inbox, isWhole: boolean): void {
    this.inRow = frames;
    if (overflow) this.overflow = new Map(overflow);
    if (!isWhole) return;
    for (const order of [...frames.keys(), ...this.overflow.keys()])
      if (!this.seen.has(order)) this.seen.set(order, arrivalOf(order, Date.now()));
  }

  /** The frames yet to be admitted, in order. */
  pending(): Arrival[] {
    const waiting = [...this.seen.values()].filter(({ order }) => !this.admitted.has(order));
    return waiting.sort((a, b) => (a.order < b.order ? -1 : 1));
  }

  hasOverflowed(order: string): boolean {
    return this.overflow.has(order);
  }

  sizeOf(order: string): number {
    const frame = this.parked(order) ?? 0;
    return typeof frame === 'number' ? frame : frame.length;
  }

  markAdmitted(order: string): void {
    this.admitted.add(order);
  }

  /** The admitted frames that no unfinished message needs, as many as one write can remove. */
  finished(): string[] {
    const inUse = new Set(this.state.unfinished?.frames);
    return [...this.admitted].filter((order) => !inUse.has(order)).slice(0, MAX_REMOVALS);
  }

  /** Whether a single write would leave a finished frame to be found again. */
  hasLeftovers(): boolean {
    const finished = this.finished();
    return finished.length === MAX_REMOVALS || finished.some((order) => this.overflow.has(order));
  }

  /** The frames in the inbox's own row, by whether they are among these. */
  splitRow(finished: readonly string[]): Pick<Progress, 'leaving' | 'staying'> {
    const staying = new Map(this.inRow);
    return { leaving: finished.filter((order) => staying.delete(order)), staying };
  }

  /** For frames whose end is stored. Returns the rows that they leave behind. */
  forget(finished: readonly string[]): Key[] {
    return finished.flatMap((order) => {
      const rows = rowsOfFrame(this.connectionId, order, this.inRow.get(order), this.overflow.get(order));
      for (const known of [this.overflow, this.seen, this.loaded, this.admitted]) known.delete(order);
      return rows;
    });
  }

  async bytesOf(orders: readonly string[]): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (const order of orders) {
      const bytes =
        this.loaded.get(order) ?? (await frameBytes(this.connectionId, order, this.parked(order)));
      this.loaded.set(order, bytes);
      parts.push(bytes);
    }
    return Buffer.concat(parts);
  }

  private parked(order: string): Parked | undefined {
    return this.inRow.get(order) ?? this.overflow.get(order);
  }
}
