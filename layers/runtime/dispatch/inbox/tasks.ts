/** The second half of a drain: what each task does when its turn comes. */
import { closedWithError } from '../../connections/closings';
import { openConnection } from '../../connections/open';
import { schedulePing } from '../../connections/server-pings';
import { sendBacklog } from '../../retention/retained';
import { HubError } from '../../errors';
import { count, log, reportServiceError } from '../../platform/telemetry';
import type { Invocation } from '../../protocol/messages';
import { PROTOCOLS } from '../../protocol/protocols';
import type { Connection } from '../../store/connections';
import type { Caller } from '../caller';
import { runBesideOthers } from '../calls/beside';
import { complete, failure } from '../completion';
import { invoke } from '../invoke';
import { runOnConnected, runOnDisconnected } from '../lifecycle';
import type { InboxState, InvokeTask, Task } from './state';

interface Turn {
  readonly abort: AbortController;
  /** Lets the next task start although this one has not ended. */
  readonly giveUpTurn: () => void;
}

export interface PreparedTask {
  /** What to store while it runs. */
  readonly running: NonNullable<InboxState['running']>;
  readonly run: (turn: Turn) => Promise<void>;
}

const MAX_STORED_TARGET = 256;

export function prepare(caller: Caller, state: InboxState, task: Task): PreparedTask {
  const running = { kind: task.kind };
  switch (task.kind) {
    case 'connect':
      return { running, run: (turn) => connect(caller, state, task, turn) };
    case 'invoke':
      return prepareInvoke(caller, state, task);
    case 'close':
      return { running, run: () => caller.close(task.closing) };
    case 'disconnect':
      return { running, run: () => disconnect(caller, state) };
  }
}

/** The last holder died while this ran. It may have had effects, so it is reported and not run again. */
export async function reportInterrupted(caller: Caller, running: PreparedTask['running']): Promise<void> {
  const { kind, invocationId, target = '' } = running;
  const cause = new HubError('The server was interrupted, and did not try again.');
  log.warn('A task was interrupted', {
    hub: caller.hub.name,
    connectionId: caller.connection.id,
    task: kind,
  });
  if (kind === 'invoke') await complete(caller, { invocationId, target }, failure(caller, { target }, cause));
  if (kind === 'connect' || kind === 'close') await caller.close(closedWithError(cause));
}

async function connect(
  caller: Caller,
  state: InboxState,
  task: Extract<Task, { kind: 'connect' }>,
  turn: Turn,
): Promise<void> {
  // An earlier holder recorded the handshake, and died before it stored its progress.
  if (caller.connection.protocol) return reportInterrupted(caller, task);
  const connection = await openConnection(caller.connection.id, task.protocol, task.stateful);
  if (!connection) {
    caller.connection = { ...caller.connection, closed: { byServer: true } };
    return;
  }
  const { identity, query, headers } = caller.connection;
  caller.connection = { ...connection, identity, query, headers };
  caller.answered = true;
  const { hub, id: connectionId, transport } = connection;
  count('Connects');
  log.info('Connected', {
    hub,
    connectionId,
    userId: identity?.userId,
    transport,
    protocol: task.protocol,
  });

  await schedulePing(connection, caller.hub.keepAliveIntervalMs);
  if (!(await runOnConnected(caller, turn.abort))) return;
  state.connected = true;
  turn.giveUpTurn();
  // What is not sent now stays pending for the next connection.
  await sendBacklog(connection).catch((error: unknown) =>
    reportServiceError('Could not send a backlog', error),
  );
}

function prepareInvoke(caller: Caller, state: InboxState, task: InvokeTask): PreparedTask {
  const { invocationId, uploads = [], reusedStreamId } = task;
  const record = Buffer.from(task.record, 'base64');
  const invocation = PROTOCOLS[state.protocol ?? 'json'].parse(record) as Invocation;
  const target = invocation.target.slice(0, MAX_STORED_TARGET);

  const incoming = { invocation, record, uploads, count: state };
  const run = (turn: Turn): Promise<void> =>
    runBesideOthers(caller, { ...incoming, ...turn }, (giveUpTurn) =>
      invoke(caller, { ...incoming, ...turn, giveUpTurn }),
    );
  const refuse = (): Promise<void> =>
    complete(
      caller,
      invocation,
      failure(caller, { target }, new HubError(`Stream ID '${reusedStreamId}' is already in use.`)),
    );
  return {
    running: { kind: 'invoke', invocationId, target },
    run: reusedStreamId === undefined ? run : refuse,
  };
}

async function disconnect(caller: Caller, state: InboxState): Promise<void> {
  noteDisconnect(caller.connection, state);
  if (state.connected) await runOnDisconnected(caller, state.error ?? caller.connection.closed?.error);
}

export function noteDisconnect(connection: Connection, state: InboxState): void {
  const { hub, id: connectionId, identity, protocol, closed } = connection;
  if (state.wasCutShort) {
    const what = state.protocol ? 'a message' : 'its handshake';
    log.warn(`A client left without finishing ${what}. JSON must end with the byte 0x1E.`, {
      hub,
      connectionId,
    });
  }
  if (!protocol || !state.protocol) return;
  count('Disconnects');
  // The error's text may be the client's own.
  const errorName = (state.error ?? closed?.error)?.name;
  log.info('Disconnected', { hub, connectionId, userId: identity?.userId, errorName });
}
