import { setTimeout as sleep } from 'node:timers/promises';
import { LAB_HUBS, watch, watchedClient } from '../hub/watch';
import { closed, connect, record } from '../support/clients';
import { untilIdle } from '../support/idle';
import { numbers } from '../support/numbers';
import { openPolling } from '../support/polling';
import { publish } from '../support/publish';
import { connectRaw, invocation, negotiate, openSocket } from '../support/raw-socket';
import { rowsOf } from '../support/rows';
import { useService } from '../support/service';
import { until } from '../support/until';

const service = useService({ hubs: LAB_HUBS, props: { maxHeldConnections: 2 } });

afterEach(async () => {
  await service.clearFaults();
  await service.setLimits({});
});

describe('keep-alive', () => {
  test('a client stays connected when idle, after one send, when it only sends, and during a slow method', async () => {
    const configure = (builder) => builder.withKeepAliveInterval(500).withServerTimeout(4000);
    const clients = await Promise.all(numbers(4).map(() => connect(service, { configure })));
    const [, sentOnce, onlySends, waiting] = clients;
    await sentOnce.send('Ignore', 0);
    let isOver = false;
    const slow = waiting.invoke('Sleep', 6000).finally(() => (isOver = true));
    while (!isOver) await Promise.all([onlySends.send('Ignore', 0), sleep(300)]);
    await slow;
    expect(clients.map((client) => client.state)).toEqual(Array(4).fill('Connected'));
  });
});

describe('stateful reconnect', () => {
  test('a post of unknown outcome is not delivered twice', async () => {
    const client = await connect(service, { stateful: true });
    const told = record(client);
    await client.invoke('Tell', 'ready');
    await service.failPosts({ status: 500, delivered: true, containing: 'ambiguous', count: 2 });
    for (const value of ['ambiguous', 'end'])
      await publish(service, { connection: client.connectionId }, 'Told', value);
    expect(await told.before('end')).toEqual(['ready', 'ambiguous']);
  });

  test('an entry that a retried append lists again, before or after its Ack, is not sent again', async () => {
    const socket = await connectRaw(service, { stateful: true });
    const { connectionId } = socket.negotiated;
    const outbox = async () => (await rowsOf(service, connectionId)).find(({ sk }) => sk === 'outbox');
    const idleOutbox = (isReady) => until(() => outbox().then((row) => !row.lease && isReady(row) && row));
    const tell = async (word) => {
      // Too large to be inline.
      const value = word.repeat(200);
      await publish(service, { connection: connectionId }, 'Told', value);
      expect(await socket.next()).toMatchObject(invocation('Told', [value]));
    };
    socket.send({ type: 6 });
    await tell('first');
    const numbered = await idleOutbox((row) => row.unacked?.length === 1);
    const waiting = new Set(numbered.unacked);

    await service.putRow({ ...numbered, waiting });
    await tell('second');
    socket.send({ type: 8, sequenceId: 2 });
    await until(async () => (await rowsOf(service, connectionId)).every((row) => !row.bytes));
    await service.putRow({ ...(await idleOutbox((row) => row.acked === 2)), waiting });
    await tell('third');
  });

  test('a resume succeeds although the socket that it replaces cannot be closed', async () => {
    const { negotiated } = await connectRaw(service, { stateful: true });
    await service.failPosts({ method: 'DELETE', status: 500, function: 'connect', count: Infinity });
    const resumed = await openSocket(negotiated.url, negotiated);
    resumed.send({ type: 9, sequenceId: 1 });
    await publish(service, { connection: negotiated.connectionId }, 'Told', 'resumed');
    await until(() => resumed.messages.some(({ target }) => target === 'Told'));
    expect(JSON.stringify(await service.logs())).toContain('Could not close a replaced socket');
  });

  test.each(['transport', 'resumes'])(
    'a socket opens although the write of its %s loses its reply',
    async (field) => {
      await service.failTableCalls({
        function: 'connect',
        operation: 'UpdateItem',
        containing: `"${field}"`,
        applied: true,
      });
      const { negotiated } = await connectRaw(service, { stateful: true });
      const resumed = await openSocket(negotiated.url, negotiated);
      resumed.send({ type: 9, sequenceId: 1 });
      await publish(service, { connection: negotiated.connectionId }, 'Told', 'resumed');
      await until(() => resumed.messages.some(({ target }) => target === 'Told'));
    },
  );

  test('a dropped socket resumes with its id and groups, renews its rows, and runs no callback', async () => {
    const { who, events } = await watch(service);
    const client = await connect(service, { ...who, stateful: true });
    const [told, { connectionId }] = [record(client), client];
    await client.invoke('Join', 'resumed');
    const inAnHour = Math.floor(Date.now() / 1000) + 3600;
    await untilIdle(service, 'message');
    for (const row of await rowsOf(service, connectionId))
      await service.putRow({ ...row, expires: inAnHour });
    await events.before('connected');

    await service.dropSockets();
    const watcher = record(await connect(service, { hub: 'lab', user: `watcher:${who.user}` }), 'Event');
    await publish(service, { hub: 'lab', group: 'resumed' }, 'Told', 'after');
    await client.invoke('Note', 'end');
    expect(await told.first(1)).toEqual(['after']);
    expect(await watcher.before('end')).toEqual([]);
    expect(client.connectionId).toBe(connectionId);
    const lasting = (await rowsOf(service, connectionId)).filter(({ sk }) => !sk.startsWith('message/'));
    expect(lasting.map(({ expires }) => expires > inAnHour + 3600)).toEqual(Array(7).fill(true));
  });

  test('a resume after a lost frame ends the connection, and runs nothing twice', async () => {
    const { who, events } = await watch(service);
    const socket = await connectRaw(service, { ...who, stateful: true });
    await events.before('connected');
    const [lost, kept] = [invocation('Note', ['lost']), invocation('Note', ['kept'])];
    await service.throttleFunction('message', { count: 1 });
    socket.send(lost);
    await until(() => socket.frames.some((text) => text.includes('requestId')));
    socket.send(kept);
    await events.before('kept');

    const resumed = await openSocket(socket.negotiated.url, socket.negotiated);
    resumed.send({ type: 9, sequenceId: 1 }, lost, kept);
    await resumed.closed();
    expect(resumed.messages.at(-1)).toMatchObject({ type: 7, allowReconnect: true });
    expect(await events.first(3)).toEqual(['connected', 'kept', expect.stringMatching(/message was lost/)]);
  });

  test('a replay does not run once the socket before it is known to have closed as after a failure frame', async () => {
    const { who, events } = await watch(service);
    const { ws, negotiated } = await connectRaw(service, { ...who, stateful: true });
    await events.before('connected');
    await service.failPosts({ method: 'DELETE', status: 500, function: 'connect', count: Infinity });
    const resumed = await openSocket(negotiated.url, negotiated);
    ws.close();
    expect(await resumed.next()).toMatchObject({ type: 7, allowReconnect: true });
    resumed.send({ type: 9, sequenceId: 1 }, invocation('Note', ['replayed']));
    expect(await events.before('disconnected')).toEqual(['connected']);
  });

  test('an oversized frame ends the connection, rather than being replayed for ever', async () => {
    const client = await connect(service, { stateful: true });
    const ended = closed(client);
    const before = (await service.functions()).connect.invocations;
    await client.send('Ignore', 'x'.repeat(33_000));
    await ended;
    expect((await service.functions()).connect.invocations - before).toBeLessThanOrEqual(11);
  });

  test('resumes are limited in rate', async () => {
    const { negotiated } = await connectRaw(service, { stateful: true });
    for (let n = 0; n < 10; n++) await openSocket(negotiated.url, negotiated);
    await expect(openSocket(negotiated.url, negotiated)).rejects.toMatchObject({ status: 404 });
  });

  test('nothing counted is sent before the first frame after the handshake', async () => {
    const socket = await connectRaw(service, { stateful: true });
    await publish(service, { connection: socket.negotiated.connectionId }, 'Told', 'held');
    expect(socket.messages).toEqual([{}]);
    socket.send({ type: 6 });
    expect(await socket.next()).toMatchObject(invocation('Told', ['held']));
  });
});

describe('transports that hold a Lambda', () => {
  afterEach(() =>
    until(async () => (await service.rows()).every(({ slots = {} }) => Object.keys(slots).length === 0), {
      everyMs: 100,
    }),
  );

  test('a first poll opens its connection although that write loses its reply', async () => {
    await service.failTableCalls({ operation: 'UpdateItem', containing: '"transport"', applied: true });
    const { opened, request } = await openPolling(service);
    expect(opened.status).toBe(200);
    await request('DELETE');
  });

  test('are capped, with a refusal that names the prop, and a slot is freed on close', async () => {
    const [first, second, third] = [
      await openPolling(service),
      await openPolling(service),
      await openPolling(service),
    ];
    expect(third.opened.status).toBe(429);
    expect((await third.opened.json()).message).toMatch(/maxHeldConnections/);
    await Promise.all([first.request('DELETE'), second.request('DELETE')]);
    const fourth = await openPolling(service);
    expect(fourth.opened.status).toBe(200);
    await fourth.request('DELETE');
  });

  test('are not offered by a hub that leaves them out, and Java is not offered WebSockets', async () => {
    const offered = async (options) =>
      (await negotiate(service, options)).availableTransports.map((each) => each.transport);
    expect(await offered({ hub: 'sockets_only' })).toEqual(['WebSockets']);
    expect((await openPolling(service, { hub: 'sockets_only' })).opened.status).toBe(404);
    const headers = { 'user-agent': 'Microsoft SignalR/10.0 (10.0.0; Linux; Java; 17.0.15; Debian)' };
    expect(await offered({ headers })).toEqual(['ServerSentEvents', 'LongPolling']);
  });

  test('a client that falls behind is closed with the reason, after what was waiting', async () => {
    const { request, connectionId } = await openPolling(service);
    const sent = [];
    do
      sent.push(
        (await publish(service, { hub: 'lab', connection: connectionId }, 'Told', 'x'.repeat(300_000))).sent,
      );
    while (sent.at(-1) === 1 && sent.length < 40);
    expect(sent).toHaveLength(28);

    let text = '';
    for (let reply; (reply = await request('GET')).status === 200;) text += await reply.text();
    expect(text.split('\x1e')).toHaveLength(30);
    expect(JSON.parse(text.split('\x1e').at(-2)).error).toMatch(/outbox's limit/);
  });

  test("an event stream that reaches Lambda's limit ends so that the client reconnects", async () => {
    await service.setLimits({ functionMs: { sse: 4000 } });
    const configure = (builder) => builder.withAutomaticReconnect();
    const { client, events } = await watchedClient(service, { transport: 'ServerSentEvents', configure });
    await service.setLimits({});
    await new Promise((resolve) => client.onreconnected(resolve));
    expect((await events.first(2)).sort()).toEqual(['connected', 'disconnected']);
    expect((await service.functions()).sse.errors).toBe(0);
    await client.stop();
  });
});
