import { backOff } from './time';

const MAX_ATTEMPTS = 7;
/** The pauses between throttles stop growing at 100 ms. */
const THROTTLE_STEPS = 3;

/** The retries of one call to AWS. */
export class Retries {
  private readonly startedAt = Date.now();
  private failures = 0;
  private throttles = 0;

  /** Throttles are tried again for `patienceMs`. With none, a throttle counts as any other failure. */
  constructor(private readonly patienceMs = 0) {}

  get count(): number {
    return this.failures + this.throttles;
  }

  /** Waits until the next attempt is due. False when there is to be none. */
  async pauseAfter(setback: 'throttle' | 'failure'): Promise<boolean> {
    if (setback === 'throttle' && this.patienceMs > 0) {
      if (++this.throttles >= MAX_ATTEMPTS && Date.now() - this.startedAt >= this.patienceMs) return false;
      // If they grew on, an unlucky call would lose each race for capacity to newer ones, until it gave up.
      await backOff(Math.min(this.throttles, THROTTLE_STEPS));
    } else {
      if (++this.failures === MAX_ATTEMPTS) return false;
      await backOff(this.failures);
    }
    return true;
  }
}
