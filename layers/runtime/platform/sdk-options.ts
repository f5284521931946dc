import http from 'node:http';
import https from 'node:https';
import { createSocketPool } from './socket-pool';
import { backOff, SECOND } from './time';

export const MAX_ATTEMPTS = 7;
/** For each host, as the SDK has it. */
export const MAX_SOCKETS = 50;

interface RetryToken {
  getRetryCount(): number;
  getRetryDelay(): number;
}

const token = (retries: number): RetryToken => ({ getRetryCount: () => retries, getRetryDelay: () => 0 });

/** The SDK's own strategy waits up to a second after one throttle, which would make that frame late. */
const quickRetries = {
  acquireInitialRetryToken: (): Promise<RetryToken> => Promise.resolve(token(0)),
  async refreshRetryTokenForRetry(
    last: RetryToken,
    { errorType }: { errorType: string },
  ): Promise<RetryToken> {
    const attempts = last.getRetryCount() + 1;
    // The SDK takes a rejection to mean "stop", and throws the call's own error.
    if (errorType === 'CLIENT_ERROR' || attempts >= MAX_ATTEMPTS) throw new Error('No more attempts.');
    await backOff(attempts);
    return token(attempts);
  },
  recordSuccess: (): void => undefined,
};

export const SDK_OPTIONS = {
  retryStrategy: quickRetries,
  requestHandler: {
    httpAgent: createSocketPool(http, MAX_SOCKETS),
    httpsAgent: createSocketPool(https, MAX_SOCKETS),
    // Counts the wait for a free socket too, which by default may last for ever.
    requestTimeout: 10 * SECOND,
    throwOnRequestTimeout: true,
  },
} as const;
