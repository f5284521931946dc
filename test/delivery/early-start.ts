// Sends to an audience of a few hundred, which begin while it is still being read.
import { sortableId } from '../../layers/runtime/platform/ids';
import { connect, record } from '../support/clients';
import { numbers } from '../support/numbers';
import { callApi, publish, sendPath } from '../support/publish';
import { uniqueName } from '../support/tokens';
import { until } from '../support/until';
import { audienceOf, fanOutIsIdle, fillWithCopies, holdBack } from './audiences';

const SIZE = 300;

export function earlyStartTests(service) {
  /** A group that both of the publish function's instances have sent to. */
  async function knownGroup() {
    const [user, group] = [uniqueName('user'), uniqueName('group')];
    const told = record(await connect(service, { user }));
    await fillWithCopies(service, group, user, SIZE);
    for (const value of ['first', 'second']) await publish(service, { group }, 'Told', value);
    await told.first(2 * SIZE);
    told.values.length = 0;
    const toldSoFar = async () => (await publish(service, { user }, 'Told', 'end'), told.before('end'));
    return { user, group, told, toldSoFar };
  }

  test('its first members get a small message before the rest have been read, and each gets it once', async () => {
    const { group, told, toldSoFar } = await knownGroup();
    const ids = (await service.rows()).flatMap(({ pk, sk }) => (pk === audienceOf(group) ? sk : [])).sort();
    await service.failTableCalls({ containing: 'ExclusiveStartKey', error: 'hang', count: Infinity });
    const sending = publish(service, { group, excluded: [ids[0], ids.at(-1)] }, 'Told', 'early');
    expect(await told.first(127)).toHaveLength(127);
    await service.clearFaults();
    expect(await sending).toMatchObject({ sent: SIZE - 2, queued: false });
    expect(await toldSoFar()).toHaveLength(SIZE - 2);
  });

  test('a message that only its last member must refuse reaches nobody', async () => {
    const { group, toldSoFar } = await knownGroup();
    const members = (await service.rows()).filter(({ pk }) => pk === audienceOf(group));
    await Promise.all(members.slice(0, -1).map((member) => service.putRow({ ...member, envelope: true })));
    const json = { target: 'Told', arguments: ['x'.repeat(140_000)] };
    expect((await callApi(service, 'POST', sendPath({ group }), { json })).status).toBe(413);
    expect(await toldSoFar()).toEqual([]);
  });

  test('nobody gets it ahead of a send that has been queued since', async () => {
    const { group, toldSoFar } = await knownGroup();
    await holdBack(service, group);
    await service.throttleFunction('fanout');
    expect(await publish(service, { group }, 'Told', 'behind')).toMatchObject({ queued: true });
    expect(await toldSoFar()).toEqual([]);
    await service.clearFaults();
    await until(() => fanOutIsIdle(service), { timeoutMs: 90_000, everyMs: 100 });
  });

  test('it is refused when the queue has filled since', async () => {
    const { group } = await knownGroup();
    const expires = Math.floor(Date.now() / 1000) + 600;
    const mark = (id) => ({
      sk: `!queued/${id}`,
      jobs: new Set([`${id}0`]),
      line: 'busy',
      to: 'busy',
      expires,
    });
    await Promise.all(
      numbers(1000).map(() => service.putRow({ pk: audienceOf(group), ...mark(sortableId()) })),
    );
    const { body } = await callApi(service, 'POST', sendPath({ group }), { json: { target: 'Told' } });
    expect(body.code).toBe('TooManyQueuedSends');
  });

  test('when it has grown past 1,000 since, the rest is queued and each still gets it once', async () => {
    const { user, group, told, toldSoFar } = await knownGroup();
    await fillWithCopies(service, group, user, 1001 - SIZE);
    expect(await publish(service, { group }, 'Told', 'grown')).toMatchObject({ sent: 0, queued: true });
    await told.first(1001);
    await until(() => fanOutIsIdle(service));
    expect(await toldSoFar()).toHaveLength(1001);
  });
}
