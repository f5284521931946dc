/** dynalite hands each read and write to another thread, and waking that thread costs more than the work does. */
import { setImmediate as nextPass } from 'node:timers/promises';
import type { Change, Store } from 'dynalite/db';

/** Reads at once, and writes a pass's changes together. A write is still answered only once it is in the files. */
export function cutHandOffs(store: Store): void {
  const { db } = store;
  const forgetTables = keepTables(store);
  let gathered: Change[] = [];
  let written: Promise<void> | undefined;
  const write = (change: Change, done: (error: unknown) => void): void => {
    gathered.push(change);
    written ??= nextPass().then(() => {
      const changes = gathered;
      [gathered, written] = [[], undefined];
      return db.batch(changes);
    });
    if (change.key.startsWith('table~')) written.then(forgetTables, forgetTables);
    written.then(() => done(null), done);
  };

  // Not called back at once: if dynalite threw into its caller, it would never release the item's lock.
  db.get = (key, done) => {
    try {
      process.nextTick(done, null, db.getSync(key));
    } catch (error) {
      process.nextTick(done, error);
    }
  };
  db.put = (key, value, done) => write({ type: 'put', key, value }, done);
  db.del = (key, done) => write({ type: 'del', key }, done);
}

/** Each call for items would read its table's definition afresh. Returns the way to forget those that were kept. */
function keepTables(store: Store): () => void {
  const { getTable } = store;
  const tables = new Map<string, unknown>();
  store.getTable = (name, done, ...rest) => {
    // The other form is for calls that describe or change the table.
    if (typeof done !== 'function') return getTable(name, done, ...rest);
    if (tables.has(name)) return process.nextTick(done, null, tables.get(name));
    getTable(name, (error, table) => {
      if (!error) tables.set(name, table);
      done(error, table);
    });
  };
  return () => tables.clear();
}
