import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from '../support/until';
import { hasLogged, inLambda, request, useFixture } from './fixture';

const service = useFixture();
const paths = [];
/** Echoes each call, except one to `/unanswered`. */
const server = createServer((socket) => {
  socket.on('error', () => undefined).unref();
  socket.on('data', (bytes) => {
    paths.push(String(bytes).split(' ')[1]);
    if (paths.at(-1) !== '/unanswered') socket.end(bytes);
  });
});
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void server.close());
const to = (path, folder = '') => ({ port: server.address().port, path, folder });

/** Writes a call to a socket as the runtime does, once `folder` is gone. */
const call = async ({ require, input: { port, path, folder } }) => {
  const [fs, { once }] = [require('node:fs'), require('node:events')];
  const socket = require('node:net').connect(port, '127.0.0.1');
  await once(socket, 'connect');
  while (fs.existsSync(folder));
  socket.write(`POST ${path} HTTP/1.1\r\nx-amz-date: today\r\n\r\n`);
  if (path !== '/unanswered') await once(socket, 'data');
  return 'called';
};

test('a call that is written straight to a socket is reported only if it is left unawaited', async () => {
  await inLambda(service, call, to('/awaited'));
  expect(await hasLogged(service, 'A request was left unawaited')).toBe(false);
  await inLambda(service, call, to('/unanswered'));
  expect(await hasLogged(service, 'A request was left unawaited')).toBe(true);
});

test('an invocation that has timed out cannot write a call to a socket', async () => {
  const waitForRow = async ({ table, sleep }) => {
    while (!(await table('GetItem', { Key: { pk: { S: 'done' } } })).Item) await sleep(10);
    return 'finished';
  };
  // They keep both threads alive past the timeout.
  const neighbours = [1, 2].map(() => inLambda(service, waitForRow));
  await until(async () => (await service.functions()).web.running === 2);
  await service.setLimits({ functionMs: { web: 100 } });
  const folder = mkdtempSync(join(tmpdir(), 'signalr-lambda-'));
  expect((await request(`${service.url}/web`, call, to('/late', folder))).status).toBe(502);
  rmSync(folder, { recursive: true });
  await service.setLimits({});

  await inLambda(service, call, to('/next'));
  await service.putRow({ pk: 'done' });
  expect(await Promise.all(neighbours)).toEqual(['finished', 'finished']);
  expect(paths).toContain('/next');
  expect(paths).not.toContain('/late');
});
