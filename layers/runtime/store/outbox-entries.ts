/**
 * An outbox lists its messages as entries. An entry is an id that sorts by time, then any of these marks, then a dot
 * and the size of its records:
 *
 *     ~        its row is in a partition of its own
 *     !base64  it has no row, and these are its records
 *     +3       it joins what 3 sends appended
 *     *5       it has 5 records
 */
import { sortableId } from '../platform/ids';

/** A partition takes 1 MB of writes a second, so a socket's larger messages each get their own. */
const APART_BYTES = 16 * 1024;
/** In base64, this is what the rest of the outbox's row leaves of one write unit. */
const INLINE_BYTES = 512;
/** Several inline entries may stay while they leave room for one more of their kind. */
const INLINE_ROOM = 500;

export interface Message {
  readonly entry: string;
  readonly bytes: Buffer;
}

export function rowEntry(bytes: Buffer, count: number, mayBeApart: boolean): string {
  return entryOf(bytes, count, mayBeApart && bytes.length > APART_BYTES ? '~' : '');
}

/** Undefined for records that are too large. */
export function inlineEntry(bytes: Buffer, count: number): string | undefined {
  return bytes.length > INLINE_BYTES ? undefined : entryOf(bytes, count, `!${bytes.toString('base64url')}`);
}

function entryOf(bytes: Buffer, count: number, mark: string): string {
  return `${sortableId()}${mark}${count > 1 ? `*${count}` : ''}.${bytes.length}`;
}

export const idOf = (entry: string): string => entry.split(/\W/, 1)[0]!;
export const isApart = (entry: string): boolean => entry.includes('~');
export const isInline = (entry: string): boolean => entry.includes('!');
export const sendsIn = (entry: string): number => Number(/\+(\d+)/.exec(entry)?.[1] ?? 1);
export const countOf = (entry: string): number => Number(/\*(\d+)/.exec(entry)?.[1] ?? 1);
export const sizeOf = (entry: string): number => Number(entry.slice(entry.indexOf('.') + 1));

export function inlineRecords(entry: string): Buffer {
  return Buffer.from(/!([\w-]*)/.exec(entry)?.[1] ?? '', 'base64url');
}

/** Once inline entries have outgrown their room, replaces each run of them with one entry, whose row must be written. */
export function joinInline(entries: readonly string[]): { entries: string[]; joined: Message[] } {
  const inline = entries.filter(isInline);
  if (inline.length < 2 || inline.join('').length <= INLINE_ROOM)
    return { entries: [...entries], joined: [] };

  const joined: Message[] = [];
  let run: string[] = [];
  const rest = entries.flatMap((entry, n) => {
    if (!isInline(entry)) return entry;
    run.push(entry);
    if (isInline(entries[n + 1] ?? '')) return [];
    const row = join(run);
    joined.push(row);
    run = [];
    return row.entry;
  });
  return { entries: rest, joined };
}

function join(run: readonly string[]): Message {
  const bytes = Buffer.concat(run.map(inlineRecords));
  const count = run.reduce((sum, entry) => sum + countOf(entry), 0);
  return { entry: entryOf(bytes, count, `+${run.length}`), bytes };
}
