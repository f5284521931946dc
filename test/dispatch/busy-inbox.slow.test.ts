import { LAB_HUBS, watch, watchedClient } from '../hub/watch';
import { connect } from '../support/clients';
import { costOf } from '../support/cost';
import { untilIdle } from '../support/idle';
import { numbers } from '../support/numbers';
import { connectRaw, frame, invocation } from '../support/raw-socket';
import { rowsOf } from '../support/rows';
import { useService } from '../support/service';
import { until } from '../support/until';
import { inSeparateFrames } from './frames';

const service = useService({ hubs: LAB_HUBS });

const inboxOf = async (id) => (await rowsOf(service, id)).find(({ sk }) => sk === 'core/inbox');

/** A raw client of the lab hub that has finished connecting. */
async function settledSocket() {
  const { who, events } = await watch(service);
  const socket = await connectRaw(service, who);
  await events.before('connected');
  events.values.shift();
  await untilIdle(service, 'message');
  return { socket, events, id: socket.negotiated.connectionId };
}

afterEach(() => service.clearFaults());

test.each([
  [100, 'separate frames', inSeparateFrames],
  [300, 'separate frames', inSeparateFrames],
  [300, 'one frame', (count, send) => Promise.all(numbers(count).map(send))],
])('%i invokes in %s behind a slow method take at most 8 write units each', async (count, _how, sendAll) => {
  const client = await connect(service);
  const { writeUnits } = await costOf(service, async () => {
    const slow = client.invoke('Sleep', 5000);
    expect(await sendAll(count, (n) => client.invoke('Echo', n))).toEqual(numbers(count));
    await slow;
  });
  expect(writeUnits / count).toBeLessThanOrEqual(8);
  const left = (await rowsOf(service, client.connectionId)).map(({ sk }) => sk);
  expect(left.filter((sk) => /^(queue|frame|core\/inbox)\//.test(sk))).toEqual([]);
});

test('a send runs although the page that held it cannot be removed', async () => {
  const { socket, events } = await settledSocket();
  await service.failTableCalls({ function: 'message', containing: 'DeleteRequest', error: 'denied' });
  socket.send(...numbers(20).map((n) => invocation('Note', [n])));
  expect(await events.first(20)).toEqual(numbers(20).map(String));
  await until(async () => JSON.stringify(await service.logs()).includes('Could not drain an inbox'));
});

test('a long queue passes to the worker whole, with its large calls and its cancels', async () => {
  const { socket, events } = await settledSocket();
  const values = numbers(20).map((n) => `${n}`.repeat(n % 5 === 0 ? 5000 : 1));
  // After this long the function that holds the inbox has no time for another method.
  socket.send(invocation('Work', ['slow', 6500]));
  socket.send(invocation('UntilAborted', [], { invocationId: 'cancelled' }));
  for (const value of values) socket.send(invocation('Note', [value]));
  await until(async () => (await service.rows()).some(({ tasks }) => tasks?.includes('"cancelled"')));
  socket.send({ type: 5, invocationId: 'cancelled' }, invocation('Note', ['end']));
  const [before, after] = [['start slow', 'end slow', 'waiting', 'aborted'], await events.before('end')];
  expect(after.slice(0, 4)).toEqual(before);
  expect(after.slice(4).sort()).toEqual(values.sort());
});

test.each([5, 40])(
  'a send whose write is applied, fails and is retried after %i more runs once',
  async (more) => {
    const { client, events } = await watchedClient(service);
    const busy = client.invoke('Work', 'busy', 1500);
    await events.before('start busy');
    const containing = Buffer.from('{"target":"Note","arguments":["once"]').toString('base64').slice(0, 48);
    await service.failTableCalls({ containing, applied: true, thenThrottled: 5 });
    await client.send('Note', 'once');
    await inSeparateFrames(more, (n) => client.send('Note', n));
    await busy;
    await untilIdle(service, 'message');
    await client.invoke('Note', 'end');
    expect((await events.before('end')).filter((event) => event === 'once')).toEqual(['once']);
  },
);

describe('a frame that is parked again', () => {
  /** Runs a send that does not take the lease, then `more`, and resolves with a function that parks the first again. */
  async function runThenRepeat({ socket, events, id }, more) {
    socket.send(invocation('UntilAborted', [], { invocationId: 'busy' }));
    await events.before('waiting');
    socket.send(invocation('Note', ['once']), { type: 2, invocationId: 'waits a second', item: 0 });
    const parked = await until(async () =>
      Object.entries(await inboxOf(id)).find(
        ([name, bytes]) => name.startsWith('f:') && `${Buffer.from(bytes)}`.includes('once'),
      ),
    );
    socket.send({ type: 5, invocationId: 'busy' });
    await inSeparateFrames(more, (n) => socket.send(invocation('Note', [n])));
    await events.first(3 + more);
    expect(await socket.next()).toMatchObject({ type: 3, invocationId: 'busy' });
    await untilIdle(service, 'message');
    return parked;
  }

  test('is dropped however many have run since, and by whichever holder', async () => {
    const client = await settledSocket();
    const [name, bytes] = await runThenRepeat(client, 60);
    await service.putRow({ ...(await inboxOf(client.id)), [name]: bytes });
    client.socket.send(invocation('Note', ['end']));
    expect((await client.events.before('end')).filter((event) => event === 'once')).toEqual(['once']);
  });

  test('closes the connection when it is too old to be remembered', async () => {
    const client = await settledSocket();
    await runThenRepeat(client, 20);
    const ancient = Buffer.from(frame(invocation('Note', ['ancient'])));
    await service.putRow({ ...(await inboxOf(client.id)), [`f:${'0'.repeat(20)}`]: ancient });
    client.socket.send(invocation('Note', ['end']));
    expect(await client.socket.next()).toMatchObject({
      type: 7,
      error: expect.stringMatching(/minutes late/),
    });
    expect(client.events.values).not.toContain('ancient');
  });
});

test('an inbox that format 1 left with a running method, a queue and a parked frame is finished', async () => {
  const { socket, events, id } = await settledSocket();
  const { pk, sk, v, expires, state } = await inboxOf(id);
  const orders = numbers(252).map((n) => JSON.parse(state).last + String(n).padStart(3, '0'));
  const records = numbers(252).map((n) => Buffer.from(frame(invocation(n % 125 ? 'Echo' : 'Note', [n]))));
  records[251] = Buffer.from(frame(invocation('Note', ['parked'])));
  const queue = numbers(251).map((n) => ({
    kind: 'invoke',
    span: { frames: [orders[n]], start: 0, end: records[n].length },
  }));
  await service.putRow({ pk, sk: `frame/${orders[0]}`, v, expires, bytes: records[0] });
  await service.putRow({
    ...{ pk, sk, v, expires, arrivals: 253, lease: { holder: 'dead', until: 0 } },
    ...Object.fromEntries(orders.map((order, n) => [`f:${order}`, n === 0 ? records[0].length : records[n]])),
    state: JSON.stringify({
      ...{ protocol: 'json', connected: true, uploads: [], strayCancels: [], queue },
      ...{ last: orders[250], recent: orders.slice(247, 251) },
      running: { kind: 'invoke', invocationId: '0', target: 'Work' },
    }),
  });
  socket.send(invocation('Note', ['end']));
  expect(await socket.next()).toMatchObject({
    invocationId: '0',
    error: expect.stringMatching(/interrupted/),
  });
  expect(await events.before('end')).toEqual(['0', '125', '250', 'parked']);
});

test('a frame that overflowed unseen by a holder of format 1 is run by the watch on its lease', async () => {
  const { socket, events, id } = await settledSocket();
  await service.throttleFunction('hub-worker');
  socket.send(invocation('Work', ['busy', 500]));
  socket.send(invocation('Echo', [0]));
  await events.before('end busy');
  await untilIdle(service, 'message');
  const { pk, v, expires, state } = await inboxOf(id);
  const unseen = Buffer.from(frame(invocation('Note', ['unseen'])));
  await service.putRow({ pk, sk: `core/inbox/${JSON.parse(state).last}0`, v, expires, frame: unseen });
  await service.clearFaults();
  await events.before('unseen');
});
