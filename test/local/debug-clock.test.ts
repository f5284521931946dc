import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

// In a process of its own, because the clock replaces that process's timers.
const script = `
  const { once } = require('node:events');
  const net = require('node:net');
  const { createClock, followClock } = require('./local/debug/clock');
  const realTimeout = setTimeout;
  const clock = createClock();
  followClock();

  const server = net.createServer().listen(0, '127.0.0.1', async () => {
    const socket = net.connect(server.address().port, '127.0.0.1').setTimeout(50);
    await Promise.all([once(socket, 'connect'), once(socket, 'timeout')]);

    clock.stop();
    socket.write('request');
    socket.on('timeout', () => {
      console.log('timed out');
      process.exit();
    });
    await new Promise((resume) => realTimeout(resume, 200));
    console.log('resumed');
    clock.run();
  });
`;

test('a socket that is written to after a rest does not time out while a debugger is paused', async () => {
  const options = { cwd: join(__dirname, '../..'), timeout: 60_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--require', 'tsx/cjs', '-e', script],
    options,
  );
  expect(stdout).toBe('resumed\ntimed out\n');
});
