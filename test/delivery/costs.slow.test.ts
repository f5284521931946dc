// What sends cost under load. These wait for the service to be quiet, so their clients start nothing that has a timer.
import { sortableId } from '../../layers/runtime/platform/ids';
import { partitions } from '../../layers/runtime/store/keys';
import { costOf } from '../support/cost';
import { numbers } from '../support/numbers';
import { callApi, publish, publishBatch, sendTo, toldTo } from '../support/publish';
import { connectRaw } from '../support/raw-socket';
import { useService } from '../support/service';
import { uniqueName } from '../support/tokens';
import { until } from '../support/until';
import { audienceOf, fanOutIsIdle, fillWithCopies, groupOf, holdBack, queuedAudience } from './audiences';

const service = useService();

test('history finds one live message behind 3,000 expired ones in two queries', async () => {
  const group = uniqueName('group');
  await publish(service, { group, query: { retain: 600 } }, 'Told', 'live');
  const pk = partitions.history('conformance', group);
  const expired = (id) => service.putRow({ pk, sk: id, id, target: 'Told', arguments: '[1]', expires: 1 });
  await Promise.all(numbers(3000).map(sortableId).map(expired));

  let reply;
  const read = async () =>
    (reply = await callApi(service, 'GET', `/api/hubs/conformance/groups/${group}/messages`));
  expect((await costOf(service, read)).dynamoDbCalls).toBe(2);
  expect(reply.body.value).toMatchObject([{ arguments: ['live'] }]);
});

test('ten small messages to a group of 50 make one read and 50 posts, and arrive in order', async () => {
  const { group, told } = await groupOf(service, 50);
  const messages = numbers(10).map((n) => toldTo('groups', group, n));
  const cost = await costOf(service, () => publishBatch(service, messages));
  expect(cost).toMatchObject({ dynamoDbCalls: 1, gatewayPosts: 50 });
  for (const each of told) expect(await each.first(10)).toEqual(numbers(10));
});

test('a batch for a queued audience, and the sends queued behind it, share posts', async () => {
  const { group, clients, told } = await groupOf(service, 4);
  await holdBack(service, group);
  const { gatewayPosts } = await costOf(service, async () => {
    await service.throttleFunction('fanout');
    await publishBatch(
      service,
      numbers(10).map((n) => toldTo('groups', group, n)),
    );
    for (const n of [10, 11, 12]) await publish(service, { group }, 'Told', n);
    await publish(service, { group, excluded: [clients[0].connectionId] }, 'Told', 13);
    await service.clearFaults();
  });
  // A lane's first job had been received already, and the rest may straddle two batches.
  expect(gatewayPosts).toBeLessThanOrEqual(3 * 4);
  for (const [n, each] of told.entries()) expect(await each.first(n ? 14 : 13)).toEqual(numbers(n ? 14 : 13));
});

test('one more send to an audience with 990 queued takes the write units of the first', async () => {
  const { group } = await queuedAudience(service, 1);
  const unitsOfOne = async () =>
    (await costOf(service, () => publish(service, { group }, 'Told'))).writeUnits;
  expect(await unitsOfOne()).toBe(6);

  await holdBack(service, group, 495);
  for (const id of numbers(495).map(sortableId)) {
    const marker = {
      jobs: new Set([`${id}0`]),
      line: 'busy',
      to: 'busy',
      expires: Math.floor(Date.now() / 1000) + 3600,
    };
    await service.putRow({ pk: audienceOf(group), sk: `!queued/${id}`, ...marker });
  }
  expect(await unitsOfOne()).toBe(6);
});

test('a send to a group of 1,200 and 100 groups of 4 reads each page once', async () => {
  const { user, group, told } = await queuedAudience(service, 1200);
  const small = numbers(100).map(() => uniqueName('group'));
  await fillWithCopies(service, small, user, 4);
  const { dynamoDbCalls } = await costOf(service, async () => {
    await sendTo(service, [group, ...small], 'hello');
    await until(() => fanOutIsIdle(service), { timeoutMs: 90_000, everyMs: 100 });
  });
  expect(await told.first(1600)).toHaveLength(1600);
  // For each audience: a read, a mark and its removal, and for each lane a read and an unmark.
  expect(dynamoDbCalls).toBeLessThan(101 * (3 + 2 * 4) + 50);
});

test.each([
  [450, 2, 1],
  [850, 3, 2],
])(
  'a stateful delivery of %i characters takes %i write units and its Ack %i, and a ping takes none',
  async (length, forDelivery, forAck) => {
    const user = uniqueName('user');
    const socket = await connectRaw(service, { user, stateful: true });
    const answered = (message) => () => {
      const frames = socket.frames.length;
      socket.send(message);
      return until(() => socket.frames.length > frames);
    };
    await answered({ type: 6 })();
    expect(await costOf(service, () => publish(service, { user }, 'Told', 'x'.repeat(length)))).toMatchObject(
      {
        writeUnits: forDelivery,
      },
    );
    expect(await costOf(service, answered({ type: 8, sequenceId: 1 }))).toMatchObject({ writeUnits: forAck });
    expect(await costOf(service, answered({ type: 6 }))).toMatchObject({ writeUnits: 0 });
  },
);
