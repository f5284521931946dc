// Small messages to a stateful socket, which wait in the outbox's own row.
import { connect, record } from '../support/clients';
import { numbers } from '../support/numbers';
import { publish } from '../support/publish';
import { connectRaw, openSocket } from '../support/raw-socket';
import { rowsOf } from '../support/rows';
import { until } from '../support/until';

const toldIn = ({ messages }) => messages.flatMap((message) => message.arguments ?? []);

export function inlineTests(service) {
  const messageRowsOf = async (id) => (await rowsOf(service, id)).filter(({ bytes }) => bytes);
  const untilCaughtUp = (id) =>
    until(async () => (await rowsOf(service, id)).some(({ isCaughtUp, lease }) => isCaughtUp && !lease));

  /** A client that acknowledges nothing by itself. */
  async function countingSocket() {
    const socket = await connectRaw(service, { stateful: true });
    const { connectionId: connection } = socket.negotiated;
    socket.send({ type: 6 });
    await untilCaughtUp(connection);
    return { socket, connection, tell: (value) => publish(service, { connection }, 'Told', value) };
  }

  test('unacknowledged small messages share rows, are replayed in order, and go with their Ack', async () => {
    const { socket, connection, tell } = await countingSocket();
    const values = numbers(40).map((n) => (n % 15 === 14 ? `${n}`.repeat(400) : n));
    for (const value of values) await tell(value);
    expect((await messageRowsOf(connection)).length).toBeLessThan(12);

    socket.send({ type: 8, sequenceId: 18 });
    await until(async () => (await rowsOf(service, connection)).some(({ acked }) => acked > 0));
    const resumed = await openSocket(socket.negotiated.url, socket.negotiated);
    resumed.send({ type: 9, sequenceId: 1 });
    const { sequenceId } = await resumed.next();
    await until(() => toldIn(resumed).includes(39));
    expect(sequenceId).toBeLessThanOrEqual(19);
    expect(toldIn(resumed)).toEqual(values.slice(sequenceId - 1));

    resumed.send({ type: 8, sequenceId: 40 });
    await until(async () => (await messageRowsOf(connection)).length === 0);
  });

  test.each([
    ['append', '"inlinedAt"', 0],
    ['release that joins them', '"unacked"', 1],
  ])(
    'they are sent and replayed once although their %s loses its reply',
    async (_write, containing, after) => {
      const { socket, tell } = await countingSocket();
      const values = ['a', 'b', 'c'].map((letter) => letter.repeat(300));
      await service.failTableCalls({ function: 'publish', containing, after, applied: true });
      for (const value of [...values, 'end']) await tell(value);
      const resumed = await openSocket(socket.negotiated.url, socket.negotiated);
      resumed.send({ type: 9, sequenceId: 1 });
      for (const each of [socket, resumed]) {
        await until(() => toldIn(each).includes('end'));
        expect(toldIn(each)).toEqual([...values, 'end']);
      }
    },
  );

  test('one that is older than the last is not kept inline, where a repeat would not show', async () => {
    const { socket, connection, tell } = await countingSocket();
    const outbox = (await rowsOf(service, connection)).find(({ sk }) => sk === 'outbox');
    await service.putRow({ ...outbox, inlinedAt: Date.now() + 60_000 });
    await tell('older');
    expect(await socket.next()).toMatchObject({ arguments: ['older'] });
    expect(await messageRowsOf(connection)).toHaveLength(1);
  });

  test('those of several senders at once each arrive once', async () => {
    const client = await connect(service, { stateful: true });
    const told = record(client);
    const tell = (value) => publish(service, { connection: client.connectionId }, 'Told', value);
    await untilCaughtUp(client.connectionId);
    await Promise.all(
      numbers(4).map(async (sender) => {
        for (const n of numbers(15)) await tell(4 * n + sender);
      }),
    );
    await tell('end');
    expect((await told.before('end')).sort((a, b) => a - b)).toEqual(numbers(60));
    await until(async () => (await messageRowsOf(client.connectionId)).length === 0);
  });
}
