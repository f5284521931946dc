import { execFileSync, fork } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { useChromium } from '../browser/chromium';
import { startSite } from '../browser/site';
import { onTestEnd } from '../support/cleanup';
import { publish } from '../support/publish';
import { frame } from '../support/raw-socket';
import { useService } from '../support/service';
import { clientToken, uniqueName } from '../support/tokens';
import { until } from '../support/until';

const PROGRAMS = join(__dirname, 'programs');
const SEEN = {
  echoed: { text: 'héllo 🦊' },
  refused: expect.stringMatching(/HubException: No\.$/),
  told: 'news',
};

const service = useService({ hubs: join(__dirname, '../connections/hubs.ts') });
const open = useChromium();

function newVisit() {
  const options = {
    url: `${service.url}/hubs/conformance`,
    token: clientToken(service),
    group: uniqueName('group'),
  };
  return { options, send: () => publish(service, { group: options.group }, 'Told', 'news') };
}

/** A page of another origin, with a program's `connect` and `visit` as globals. */
async function pageWith(program) {
  const contents = `
    import { connect } from './${program}.mjs';
    import { visit } from './visit.mjs';
    globalThis.connect = connect;
    globalThis.visit = (options) => visit(connect, { ...options, publish });`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: PROGRAMS },
    bundle: true,
    write: false,
    logLevel: 'error',
  });
  const site = await startSite();
  onTestEnd(site.close);
  const page = await open(site.url);
  await page.addScriptTag({ content: outputFiles[0].text });
  return page;
}

test.each([
  ['react-signalr', 'react'],
  ['@dreamonkey/vue-signalr', 'vue'],
  ['ngrx-signalr-core', 'ngrx'],
  ['ngx-signalr-websocket', 'ngx'],
])('%s, on a page of another origin, calls a hub and hears a backend', async (_name, program) => {
  const page = await pageWith(program);
  const { options, send } = newVisit();
  await page.exposeFunction('publish', send);
  expect(await page.evaluate((given) => globalThis.visit(given), options)).toEqual(SEEN);
});

test('ngx-signalr-websocket, which never pings first, is kept busy by a hub that does', async () => {
  const page = await pageWith('ngx');
  const sent = [];
  page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => sent.push(payload)));
  const options = { url: `${service.url}/hubs/pinging`, token: clientToken(service, { hub: 'pinging' }) };
  await page.evaluate(async (given) => void (await globalThis.connect(given)), options);
  await until(() => sent.length > 3);
  expect(sent.slice(1, 4)).toEqual(Array(3).fill(frame({ type: 6 })));
});

test.each(['WebSockets', 'ServerSentEvents', 'LongPolling'])(
  '@exhumer/signalr-client calls a hub and hears a backend over %s',
  async (transport) => {
    const { options, send } = newVisit();
    const child = fork(join(PROGRAMS, 'exhumer.mjs'), [JSON.stringify({ ...options, transport })], {
      execPath: newerNode(),
    });
    onTestEnd(() => child.kill());
    const seen = new Promise((resolve, reject) => {
      child.on('message', (message) => (message === 'publish' ? send().catch(reject) : resolve(message)));
      child.on('exit', (code) => reject(new Error(`The client exited with ${code}.`)));
    });
    expect(await seen).toEqual(SEEN);
  },
);

/** @exhumer/signalr-client needs Node 22.19 or later. */
function newerNode() {
  if (parseInt(process.versions.node) >= 22) return process.execPath;
  const script = join(__dirname, '../../scripts/lambda-node.mjs');
  return execFileSync(process.execPath, [script], { encoding: 'utf8' }).trim();
}
