import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { HttpClient } from '../../layers/runtime/platform/http-client';
import { numbers } from '../support/numbers';
import { until } from '../support/until';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const stops = [];
afterEach(() => {
  jest.restoreAllMocks();
  for (const stop of stops.splice(0)) stop();
});

async function clientOf(server, { maxSockets = 4, origin = 'http://127.0.0.1' } = {}) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  stops.push(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const client = new HttpClient(new URL(`${origin}:${server.address().port}`), maxSockets);
  return { sockets, post: (body = '', path = '/') => client.post(path, { host: 'aws.test' }, body) };
}

/** `answer` is called for each request, which must be small enough to come in one piece. */
const answering = (answer, options?) =>
  clientOf(
    createServer({ noDelay: true }, (socket) => socket.on('data', (bytes) => answer(socket, bytes))),
    options,
  );

test('many requests share a few sockets, and each gets its own reply', async () => {
  const echo = createHttpServer((request, response) => {
    response.write(`${request.url} ${request.headers.host} `);
    request.pipe(response);
  });
  const { post, sockets } = await clientOf(echo);
  const bodies = numbers(40).map((n) => 'é€😀'.repeat(n * 500));
  const replies = await Promise.all(bodies.map((body, n) => post(n % 2 ? body : Buffer.from(body), `/${n}`)));
  expect(replies.map(({ text }) => text)).toEqual(bodies.map((body, n) => `/${n} aws.test ${body}`));
  expect(sockets).toHaveLength(4);
});

test.each([
  ['has a length', 'HTTP/1.1 410 Gone\r\ncontent-length: 3\r\n\r\n€', 410, '€'],
  ['is empty', 'HTTP/1.1 204 No Content\r\n\r\n', 204, ''],
  [
    'is chunked',
    'HTTP/1.1 200 \r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n3\r\n€\r\n0\r\n\r\n',
    200,
    'a€',
  ],
  ['follows an interim one', `HTTP/1.1 100 Continue\r\n\r\n${OK}`, 200, 'ok'],
])(
  'a reply that %s is read a byte at a time, and leaves the socket usable',
  async (_, reply, status, text) => {
    const { post, sockets } = await answering(async (socket) => {
      for (const byte of Buffer.from(reply)) await nextTurn(socket.write(Buffer.of(byte)));
    });
    expect([await post(), await post()]).toMatchObject([
      { status, text },
      { status, text },
    ]);
    expect(sockets).toHaveLength(1);
  },
);

test.each([
  ['says so', (socket) => socket.write(OK.replace('\r\n', '\r\nConnection: close\r\n'))],
  ['has no length', (socket) => socket.end('HTTP/1.1 200 OK\r\n\r\nok')],
])('a socket is closed after a reply that %s', async (_, answer) => {
  const { post, sockets } = await answering(answer);
  expect([await post(), await post()]).toMatchObject([{ text: 'ok' }, { text: 'ok' }]);
  expect(sockets).toHaveLength(2);
});

test.each([
  ['is cut short', (socket) => socket.end(OK.slice(0, -1)), /before it had answered/],
  ['never starts', (socket) => socket.end(), /before it had answered/],
  ['is a reset', (socket) => socket.resetAndDestroy(), /ECONNRESET/],
  ['is not HTTP', (socket) => socket.write('hello\r\n'), /Parse Error/],
])('a reply that %s fails its own request, and the next one has its turn', async (_, answer, error) => {
  const answers = [answer, (socket) => socket.write(OK)];
  const { post } = await answering((socket) => answers.shift()(socket), { maxSockets: 1 });
  const [first, second] = [post(), post()];
  await expect(first).rejects.toThrow(error);
  expect(await second).toMatchObject({ text: 'ok' });
});

test.each([
  ['closes', (socket) => socket.end()],
  ['speaks unasked on', (socket) => socket.write('HTTP/1.1 408 Timeout\r\nContent-Length: 0\r\n\r\n')],
])('an idle socket that the server %s is not used again', async (_, disturb) => {
  const { post, sockets } = await answering((socket) => socket.write(OK));
  await post();
  disturb(sockets[0]);
  await until(() => sockets[0].destroyed);
  expect(await post()).toMatchObject({ status: 200 });
});

test('a socket that has been idle through a long freeze is not tried', async () => {
  const { post, sockets } = await answering((socket) => socket.write(OK));
  await post();
  jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 31_000);
  await post();
  expect(sockets).toHaveLength(2);
});

test('an https endpoint gets a TLS handshake, and nothing in the clear', async () => {
  const received = [];
  const answer = (socket, bytes) => {
    received.push(bytes);
    socket.end(OK);
  };
  const { post } = await answering(answer, { origin: 'https://127.0.0.1' });
  await expect(post('secret')).rejects.toThrow();
  expect(received[0][0]).toBe(0x16);
  expect(Buffer.concat(received).includes('secret')).toBe(false);
});
