import fc from 'fast-check';
import * as entries from '../../layers/runtime/store/outbox-entries';

const { countOf, idOf, inlineEntry, inlineRecords, isInline, joinInline, rowEntry, sendsIn, sizeOf } =
  entries;
const check = (...args) => fc.assert(fc.property(...args), { seed: 1 });
const total = (list, of) => list.reduce((sum, entry) => sum + of(entry), 0);

const message = fc.record({
  bytes: fc.uint8Array({ minLength: 1, maxLength: 700, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  count: fc.integer({ min: 1, max: 20 }),
});
const entryFor = ({ bytes, count }) => inlineEntry(bytes, count) ?? rowEntry(bytes, count, true);

test('an entry tells its size and its count, and holds up to 512 bytes itself', () => {
  check(message, ({ bytes, count }) => {
    const entry = entryFor({ bytes, count });
    expect([idOf(entry).length, sizeOf(entry), countOf(entry), sendsIn(entry)]).toEqual([
      22,
      bytes.length,
      count,
      1,
    ]);
    expect(isInline(entry) && inlineRecords(entry)).toEqual(bytes.length <= 512 && bytes);
  });
});

test('joining keeps every byte, record and send in order, and leaves little inline', () => {
  check(fc.array(message), (messages) => {
    const before = messages.map(entryFor);
    const { entries: after, joined } = joinInline(before);
    const rows = new Map([
      ...before.map((entry, n) => [entry, messages[n].bytes]),
      ...joined.map(({ entry, bytes }) => [entry, bytes]),
    ]);
    expect(Buffer.concat(after.map((entry) => rows.get(entry)))).toEqual(
      Buffer.concat(messages.map(({ bytes }) => bytes)),
    );
    for (const figure of [countOf, sendsIn, sizeOf]) expect(total(after, figure)).toBe(total(before, figure));
    expect(after.filter(isInline).join('').length).toBeLessThan(750);
  });
});
