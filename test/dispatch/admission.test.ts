import fc from 'fast-check';
import { admitFrame } from '../../layers/runtime/dispatch/inbox/admission';
import { arrivalOf, nextLookAt, orderOf, readyAt, sentAtOf } from '../../layers/runtime/dispatch/inbox/order';
import { patienceFor, readFrame } from '../../layers/runtime/dispatch/inbox/reading';
import { parseState } from '../../layers/runtime/dispatch/inbox/state';
import { json } from '../../layers/runtime/protocol/json';

const check = (...args) => fc.assert(fc.property(...args), { seed: 20261218, numRuns: 200 });
const RULES = {
  binary: false,
  maxBytes: 1000,
  detailedErrors: true,
  mayResume: true,
  handshakeIsOverdue: false,
};
const at = (time, socket = 1) => orderOf(socket, time, Buffer.of(0));
const bytesOf = (...messages) =>
  Buffer.from(messages.map((message) => `${JSON.stringify(message)}\x1e`).join(''));
const call = (n, fields) => ({ type: 1, target: 'M', arguments: [n], ...fields });

/** An inbox in memory. Its state goes through JSON between frames, as it does between lease holders. */
function inbox(version) {
  const parked = new Map();
  const joined = (orders = []) => Buffer.concat(orders.map((order) => parked.get(order)));
  const self = {
    state: parseState(undefined),
    read: (order, bytes) => readFrame(self.state, order, joined(self.state.unfinished?.frames), bytes, RULES),
    admit(order, bytes) {
      parked.set(order, bytes);
      const effects = admitFrame(self.state, self.read(order, bytes), RULES);
      self.state = parseState(JSON.stringify(self.state));
      return effects;
    },
    queued: () =>
      self.state.queue
        .filter((task) => task.kind === 'invoke')
        .map(({ record }) => json.parse(Buffer.from(record, 'base64')).arguments[0]),
    closing: () => self.state.queue.find((task) => task.kind === 'close')?.closing.notice.error,
  };
  if (version) self.admit(at(0), bytesOf({ protocol: 'json', version }));
  return self;
}

test('the same calls are queued however the bytes are cut into frames', () => {
  check(fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 8 }), fc.array(fc.nat()), (values, cuts) => {
    const bytes = bytesOf({ protocol: 'json', version: 1 }, ...values.map((value) => call(value)));
    const edges = [...new Set([0, bytes.length, ...cuts.map((cut) => cut % bytes.length)])].sort(
      (a, b) => a - b,
    );
    const box = inbox();
    edges.slice(1).forEach((end, n) => box.admit(at(n), bytes.subarray(edges[n], end)));
    expect(box.queued()).toEqual(values);
    expect(box.state.unfinished).toBeUndefined();
  });
});

test('each message of a stateful client is queued once and in order, wherever its sockets drop', () => {
  const socket = fc.record({ forgotten: fc.nat(), delivers: fc.nat(12) });
  check(fc.array(socket, { minLength: 1, maxLength: 6 }), (sockets) => {
    const box = inbox(2);
    let [time, received, firstUnacked] = [1, 0, 1];
    sockets.forEach(({ forgotten, delivers }, n) => {
      firstUnacked += forgotten % (received + 2 - firstUnacked);
      if (n > 0) box.admit(at(time++, n + 1), bytesOf({ type: 9, sequenceId: firstUnacked }));
      for (let id = firstUnacked; id < firstUnacked + delivers; id++)
        box.admit(at(time++, n + 1), bytesOf(call(id)));
      received = Math.max(received, firstUnacked + delivers - 1);
    });
    expect(box.closing()).toBeUndefined();
    expect(box.queued()).toEqual(Array.from({ length: received }, (_, n) => n + 1));
  });
});

test('no call of a stateful client is queued twice, whichever of its frames were lost with their Lambdas', () => {
  const frames = fc.array(fc.record({ isLost: fc.boolean(), isSend: fc.boolean() }), { maxLength: 8 });
  check(frames, fc.nat(), (sent, ack) => {
    const box = inbox(2);
    const messages = sent.map(({ isSend }, n) => call(n, isSend ? {} : { invocationId: `${n}` }));
    messages.forEach((message, n) => sent[n].isLost || box.admit(at(n + 1), bytesOf(message)));
    const { received } = box.state.counting;
    const acked = ack % (received + 1);
    // With no repeat to compare, a `send` that has run looks like a new one with the same arguments.
    fc.pre(acked < received || sent.slice(acked).every(({ isSend }) => !isSend));
    box.admit(at(20, 2), bytesOf({ type: 9, sequenceId: acked + 1 }, ...messages.slice(acked)));

    expect(box.queued()).toEqual([...new Set(box.queued())]);
    if (sent.every(({ isLost }) => !isLost)) expect(box.closing()).toBeUndefined();
  });
});

test('frames that swapped places on the old socket are still recognised as repeats', () => {
  const box = inbox(2);
  box.admit(at(2), bytesOf(call('second')));
  box.admit(at(1), bytesOf(call('first')));
  box.admit(at(3, 2), bytesOf({ type: 9, sequenceId: 1 }, call('first'), call('second'), call('third')));
  expect([box.queued(), box.closing()]).toEqual([['second', 'first', 'third'], undefined]);
});

test("a frame of the old socket that comes after the new one's Sequence ends the connection", () => {
  const box = inbox(2);
  box.admit(at(2), bytesOf(call('second')));
  box.admit(at(3, 2), bytesOf({ type: 9, sequenceId: 1 }));
  box.admit(at(1), bytesOf(call('first')));
  expect(box.closing()).toMatch(/too late to be put in order/);
});

test.each([
  ['a send', [], call(0), 0, 0],
  ["JavaScript's first id", [], call(0, { invocationId: '0' }), 0, 0],
  [".NET's first id", [], call(0, { invocationId: '1' }), 1, 0],
  ['another first id', [], call(0, { invocationId: '1' }), 0, 1000],
  ['the next id', [call(0, { invocationId: '1', streamIds: ['0'] })], call(0, { invocationId: '2' }), 0, 0],
  ['an id after a gap', [call(0, { invocationId: '0' })], call(0, { invocationId: '2' }), 0, 2000],
  ['an upload item', [], { type: 2, invocationId: '0', item: 1 }, 0, 1000],
  ['a client result', [], { type: 3, invocationId: 's1', result: 1 }, 0, 0],
])('the extra wait for %s', (_name, before, message, firstId, expected) => {
  const box = inbox(1);
  if (before.length > 0) box.admit(at(1), bytesOf(...before));
  expect(patienceFor(box.state, box.read(at(2), bytesOf(message)), [firstId])).toBe(expected);
});

test('a frame waits for the window, and longer while its neighbours are still arriving late', () => {
  const first = arrivalOf(at(1000), 1005);
  expect(readyAt(first, [first], 50, 0)).toBe(1060);
  expect(readyAt(first, [first, arrivalOf(at(1010), 1100)], 50, 0)).toBe(1240);
  expect(readyAt(first, [first, arrivalOf(at(1090), 1100)], 50, 0)).toBe(1060);
  expect(readyAt(first, [first], 0, 0)).toBe(1005);
});

test.each([10, 25, 50, 100])('frames that come every %i ms do not wait ever longer', (everyMs) => {
  const coming = Array.from({ length: 10_000 / everyMs }, (_, n) => orderOf(0, n * everyMs, Buffer.of(0)));
  const pending = [];
  let longestWait = 0;
  for (let now = 5; coming.length + pending.length > 0;) {
    while (coming[0] && sentAtOf(coming[0]) + 5 <= now) pending.push(arrivalOf(coming.shift(), now));
    while (pending[0] && readyAt(pending[0], pending, 50, 0) <= now)
      longestWait = Math.max(longestWait, now - sentAtOf(pending.shift().order));
    now = pending[0] ? nextLookAt(readyAt(pending[0], pending, 50, 0), pending, now) : now + 1;
  }
  expect(longestWait).toBeLessThan(300);
});
