// Prints the path of a Node of Lambda's major version: the one that is running, or else conda-forge's build.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const VERSION = '24.16.0';
const MAJOR = parseInt(VERSION);

function fromCondaForge() {
  const folder = resolve(import.meta.dirname, `../node_modules/.cache/node-${VERSION}`);
  const node = join(folder, 'bin/node');
  if (existsSync(node)) return node;

  const from = ['--override-channels', '--channel', 'conda-forge'];
  const { status, error } = spawnSync(
    'micromamba',
    ['create', '--yes', '--quiet', '--prefix', folder, ...from, `nodejs=${VERSION}`],
    { stdio: ['ignore', process.stderr, process.stderr] },
  );
  if (status === 0) return node;

  const cause = error?.code === 'ENOENT' ? 'is not on the PATH' : 'failed';
  console.error(
    `This suite needs Node ${MAJOR}, and micromamba, which would install it from conda-forge, ${cause}. ` +
      `Run the suite with Node ${MAJOR}, or with a working micromamba on the PATH.`,
  );
  process.exit(1);
}

console.log(parseInt(process.versions.node) === MAJOR ? process.execPath : fromCondaForge());
