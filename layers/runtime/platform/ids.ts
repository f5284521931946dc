import { hash, randomBytes } from 'node:crypto';

const TIME_DIGITS = 9;
const COUNTER_DIGITS = 3;
let counter = 0;
/** Asking for a few random bytes costs as much as asking for many, and every frame needs some. */
let unused = Buffer.alloc(0);

function random(length: number): Buffer {
  if (unused.length < length) unused = randomBytes(length + 1024);
  const bytes = unused.subarray(0, length);
  unused = unused.subarray(length);
  return bytes;
}

export function randomId(bytes = 16): string {
  return random(bytes).toString('base64url');
}

export function digest(data: string | Buffer): string {
  return hash('sha256', data, 'base64url');
}

/** Epoch milliseconds, written so that text order is time order. */
export function sortableTime(time: number): string {
  return time.toString(36).padStart(TIME_DIGITS, '0');
}

export function timeOf(sortable: string): number {
  return parseInt(sortable.slice(0, TIME_DIGITS), 36);
}

/** A unique id that sorts by time, and in order of creation within one process. */
export function sortableId(): string {
  counter = (counter + 1) % 36 ** COUNTER_DIGITS;
  const count = counter.toString(36).padStart(COUNTER_DIGITS, '0');
  return sortableTime(Date.now()) + count + random(5).toString('hex');
}

/** The same ids, in order, each time that a batch's id is given. For `n` below 1,296. */
export function nthAfter(id: string, n: number): string {
  return id.slice(0, -2) + n.toString(36).padStart(2, '0');
}

export function isSortableId(text: string): boolean {
  return /^[0-9a-z]{22}$/.test(text);
}
