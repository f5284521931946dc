import { setTimeout as sleep } from 'node:timers/promises';
import { connect, record } from '../support/clients';
import { allAreIdle } from '../support/idle';
import { numbers } from '../support/numbers';
import { useService } from '../support/service';
import { until } from '../support/until';

// A tenth of a new table's throughput, for an eighth of the benchmark's flood. No instance gets a connection's frames
// quickly enough to ask for a vigil, which is how it would be with Lambda's many instances.
const service = useService({ quotas: { writeUnitsPerSecond: 400 } });

test('stateful clients that send more than the table takes stay connected, and lose nothing', async () => {
  const clients = await Promise.all(numbers(5).map(() => connect(service, { stateful: true })));
  const told = clients.map((client) => record(client));
  const areConnected = () => clients.every(({ state }) => state === 'Connected');
  for (const n of numbers(200))
    await Promise.all([sleep(50), ...clients.map((client) => client.send('Tell', n))]);

  await until(() => !areConnected() || told.every(({ values }) => values.length >= 200), {
    timeoutMs: 90_000,
  });
  expect(areConnected()).toBe(true);
  for (const { values } of told) expect(values.toSorted((a, b) => a - b)).toEqual(numbers(200));
});

test('a frame that the table throttles twelve times in a row still runs', async () => {
  const client = await connect(service, { stateful: true });
  await until(() => allAreIdle(service));
  await service.failTableCalls({
    function: 'message',
    containing: 'core/inbox',
    error: 'throttled',
    count: 12,
  });
  expect(await client.invoke('Echo', 'unlucky')).toBe('unlucky');
});
