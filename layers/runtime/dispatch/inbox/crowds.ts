/**
 * A frame that overflows takes three calls, just when the table is busiest. So an instance that sees a connection's
 * frames pile up asks for a vigil: that the holder go on reading the inbox unprompted. While that lasts, it parks
 * each frame with one call. This memory only saves calls: an instance that lacks it parks in the usual way.
 */
import { Recent } from '../../platform/recent';
import { reportServiceError } from '../../platform/telemetry';
import { SECOND } from '../../platform/time';
import { askForVigil, type Inbox } from '../../store/inbox';

/** How long after each request the holder goes on reading the inbox. */
export const VIGIL_MS = 3 * SECOND;
/** Slower frames are not worth a vigil, which keeps a Lambda running. */
const RAPID = { frames: 5, withinMs: 350 };
/** A table that keeps up answers in a few milliseconds. */
const SLOW_MS = 50;

const crowds = new Recent<Crowd>(VIGIL_MS);

/** Call it once for each frame. */
export function joinCrowd(connectionId: string): Crowd {
  const crowd = crowds.get(connectionId) ?? new Crowd();
  crowds.set(connectionId, crowd);
  crowd.noteArrival();
  return crowd;
}

/** What this instance has lately seen of one connection's frames. */
export class Crowd {
  private hasBacklog = false;
  /** When the oldest try at the inbox's row that has had no answer began. */
  private unansweredSince?: number;
  private arrivals: number[] = [];
  private askedAt = 0;
  private vigilEndsAt = 0;

  noteArrival(): void {
    this.arrivals = [Date.now(), ...this.arrivals.slice(0, RAPID.frames - 1)];
  }

  /** Learns from a try at the inbox's row. While the table is slow, a row that has begun to fill will soon be full. */
  async tryRow(park: () => Promise<Inbox | undefined>): Promise<Inbox | undefined> {
    const startedAt = Date.now();
    this.unansweredSince ??= startedAt;
    const inbox = await park().finally(() => (this.unansweredSince = undefined));
    this.hasBacklog = !inbox || (inbox.frames.size > 1 && isSlowSince(startedAt));
    return inbox;
  }

  get isDense(): boolean {
    const [newest = 0] = this.arrivals;
    const isPilingUp = this.hasBacklog || isSlowSince(this.unansweredSince ?? Infinity);
    return isPilingUp && newest - (this.arrivals[RAPID.frames - 1] ?? 0) <= RAPID.withinMs;
  }

  /** Whether the holder is sure to find a frame that has been stored by now. */
  get hasVigil(): boolean {
    return Date.now() < this.vigilEndsAt;
  }

  /**
   * Asks early, so that no frame of a dense crowd finds the vigil over. Resolves to the inbox if it was granted.
   * Never throws, since the frame may be stored by then.
   */
  async renewVigil(connectionId: string): Promise<Inbox | undefined> {
    if (!this.isDense || Date.now() - this.askedAt < VIGIL_MS / 3) return undefined;
    // Counted from before the request, it ends here before it does for the holder, whatever their clocks say.
    const askedAt = (this.askedAt = Date.now());
    try {
      const inbox = await askForVigil(connectionId);
      if (inbox) this.vigilEndsAt = Math.max(this.vigilEndsAt, askedAt + VIGIL_MS);
      else this.askedAt = this.vigilEndsAt = 0;
      // The row is the quicker way, so it gets another try as soon as the table keeps up.
      this.hasBacklog = inbox !== undefined && isSlowSince(askedAt);
      return inbox;
    } catch (error) {
      reportServiceError('Could not ask for a vigil', error);
      return undefined;
    }
  }
}

function isSlowSince(time: number): boolean {
  return Date.now() - time > SLOW_MS;
}
