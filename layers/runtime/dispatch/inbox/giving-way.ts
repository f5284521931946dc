/**
 * The holder of a crowded inbox leaves a slow table to the frames that are still arriving. A frame that cannot be
 * parked ends its connection, while one that has been parked can wait.
 */
import { SECOND, sleepUntil } from '../../platform/time';
import type { LeasedInbox } from './leased-inbox';

const SLOW_MS = 100;
/** Each rest is this many times as long as the slow call, but well within the lease that the call renewed. */
const REST = { times: 4, longestMs: 2 * SECOND };
const LONGEST_MS = 5 * SECOND;

export class GivingWay {
  private worksUntil = 0;

  constructor(private readonly inbox: Pick<LeasedInbox, 'lastCall' | 'commit'>) {}

  /** Call it between tasks. Resolves to whether it gave way, which leaves the holder's view stale. */
  async ifNeeded(latest: number): Promise<boolean> {
    const startedAt = Date.now();
    const until = Math.min(startedAt + LONGEST_MS, latest);
    if (startedAt < this.worksUntil || startedAt >= until || !this.isNeeded) return false;

    while (Date.now() < until) {
      await this.inbox.commit();
      if (!this.isNeeded) break;
      const restMs = Math.min(REST.times * this.inbox.lastCall.ms, REST.longestMs);
      await sleepUntil(Math.min(Date.now() + restMs, until));
    }
    // Resting keeps an inbox crowded, so with a table that stays slow it would never catch up.
    this.worksUntil = Date.now() + (Date.now() - startedAt);
    return true;
  }

  private get isNeeded(): boolean {
    const { isCrowded, ms } = this.inbox.lastCall;
    return isCrowded && ms > SLOW_MS;
  }
}
