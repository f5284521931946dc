import http from 'node:http';
import https from 'node:https';
import { Retries } from './retries';
import { createSocketPool } from './socket-pool';
import { SECOND } from './time';

/** For each host, as the SDK has it. */
export const MAX_SOCKETS = 50;

interface RetryToken {
  readonly retries: Retries;
  getRetryCount(): number;
  getRetryDelay(): number;
}

interface RetryStrategy {
  acquireInitialRetryToken(): Promise<RetryToken>;
  refreshRetryTokenForRetry(last: RetryToken, error: { errorType: string }): Promise<RetryToken>;
  recordSuccess(): void;
}

/** The SDK's own strategy waits up to a second after one throttle, which would make that frame late. */
export function quickRetries(patienceMs?: number): RetryStrategy {
  return {
    acquireInitialRetryToken() {
      const retries = new Retries(patienceMs);
      return Promise.resolve({ retries, getRetryCount: () => retries.count, getRetryDelay: () => 0 });
    },
    async refreshRetryTokenForRetry(token, { errorType }) {
      const setback = errorType === 'THROTTLING' ? 'throttle' : 'failure';
      if (errorType !== 'CLIENT_ERROR' && (await token.retries.pauseAfter(setback))) return token;
      // The SDK takes a rejection to mean "stop", and throws the call's own error.
      throw new Error('No more attempts.');
    },
    recordSuccess: () => undefined,
  };
}

export const SDK_OPTIONS = {
  retryStrategy: quickRetries(),
  requestHandler: {
    httpAgent: createSocketPool(http, MAX_SOCKETS),
    httpsAgent: createSocketPool(https, MAX_SOCKETS),
    // Counts the wait for a free socket too, which by default may last for ever.
    requestTimeout: 10 * SECOND,
    throwOnRequestTimeout: true,
  },
} as const;
