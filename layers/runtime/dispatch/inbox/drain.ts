/** The lease holder's loop: admit frames, run one task at a time, and give the lease up when nothing is left. */
import { schedule } from '../../platform/clock';
import { closeConnection } from '../../connections/close';
import { closedWithError } from '../../connections/closings';
import { log, reportServiceError } from '../../platform/telemetry';
import { SECOND, settlesWithin, sleepUntil } from '../../platform/time';
import { Caller } from '../caller';
import { Stopped } from '../stopped';
import type { LoadedHub } from '../../hub/catalog';
import { VIGIL_MS } from './crowds';
import { GivingWay } from './giving-way';
import { LeasedInbox, LeaseLost } from './leased-inbox';
import { acknowledge, admitReady, type Round } from './intake';
import { readyAt } from './order';
import type { Hold } from './park';
import { purge, retire } from './purge';
import type { InboxState, Task } from './state';
import { prepare, reportInterrupted, type PreparedTask } from './tasks';

/** How often the inbox is read while a method runs, so that cancels and answers do not wait for it. */
const LOOK_EVERY_MS = 250;
/** How often it is read when nothing is left to do, but frames may come unannounced. */
const VIGIL_LOOK_MS = 40;
/** Left after a method for its Completion, and for handing the inbox on. */
const RESERVE_MS = 2 * SECOND;
/** After this many retries, over 15 s, the client is closed rather than left waiting. */
const MAX_FAILURES = 4;

interface Started {
  readonly invocationId?: string;
  readonly abort: AbortController;
  readonly ended: Promise<void>;
}

export class Drain {
  /** Set once the connection has been read. */
  caller?: Caller;
  foundNoConnection = false;

  private readonly state: InboxState;
  private readonly inbox: LeasedInbox;
  private readonly holder: string;
  private hasStartedTask = false;
  private lookedAt = 0;
  /** A crowded inbox is costly to read, so a look that was slow is not repeated at once. */
  private restsUntil = 0;
  private acked: { count: number; at: number };
  /** Settles when the current task ends or gives up its turn. */
  private turn?: Promise<void>;
  private readonly started = new Set<Started>();

  constructor(
    private readonly hub: LoadedHub,
    private readonly id: string,
    hold: Hold,
    private readonly deadline: number,
  ) {
    this.holder = hold.holder;
    this.inbox = new LeasedInbox(hub, id, hold);
    this.state = this.inbox.state;
    this.acked = { count: this.state.counting?.received ?? 0, at: Date.now() };
  }

  /** Reading the inbox before the reorder window has passed would only cost a second read. */
  async awaitWindow(): Promise<void> {
    const pending = this.inbox.frames.pending();
    if (pending[0] && this.state.protocol)
      await sleepUntil(readyAt(pending[0], pending, this.hub.reorderWindowMs, 0));
  }

  /** After a failure the worker goes on from the stored state. Throws only if that cannot be arranged. */
  async run(earlierFailures = 0): Promise<void> {
    try {
      await this.look();
      this.foundNoConnection = !this.caller;
      if (!this.caller) log.info('A frame came for a connection that has ended', { connectionId: this.id });
      await (this.caller ? this.work(this.caller) : purge(this.id));
    } catch (error) {
      if (error instanceof LeaseLost) return;
      const failures = this.hasStartedTask ? 0 : Math.min(earlierFailures, MAX_FAILURES);
      if (failures === MAX_FAILURES) await this.closeAfter(error);
      else reportServiceError('Could not drain an inbox', error);
      await this.turn;
      const handover = { from: this.holder, failures: failures + 1 };
      await schedule({ kind: 'drain', connectionId: this.id, ...handover }, 2 ** failures * SECOND);
    } finally {
      await Promise.all([...this.started].map((task) => task.ended));
    }
  }

  /** After this, another method might not end in time. */
  private get handOverAt(): number {
    return this.deadline - RESERVE_MS - this.hub.methodTimeoutMs;
  }

  private async work(caller: Caller): Promise<void> {
    const { state } = this;
    if (state.running?.kind === 'disconnect') return retire(this.id);
    await this.inbox.load();
    if (state.running) await reportInterrupted(caller, state.running);
    state.running = undefined;

    const givingWay = new GivingWay(this.inbox);
    for (;;) {
      if (!this.turn && (await givingWay.ifNeeded(this.handOverAt))) await this.look();
      const { admitted, nextAt } = await this.admit(caller);
      const task = this.turn ? undefined : state.queue[0];
      const hasWork = task !== undefined || nextAt !== undefined;

      if (!this.turn && !hasWork && !this.inbox.isKeepingVigil) {
        if (await this.inbox.release()) return this.acknowledge(caller);
        await this.look();
      } else if (!this.turn && Date.now() > this.handOverAt) {
        await this.commit(caller);
        return schedule({ kind: 'drain', connectionId: this.id, from: this.holder });
      } else if (task?.kind === 'disconnect') {
        await this.start(caller, task);
        await this.turn;
        return retire(this.id);
      } else if (!this.turn && !hasWork) {
        await this.keepVigil(caller);
      } else {
        if (task) await this.start(caller, task);
        else if (admitted > 0) await this.commit(caller);
        await this.pause(nextAt);
      }
    }
  }

  /** Stores and acknowledges what has been done, as a release would. Then waits for a frame or the vigil's end. */
  private async keepVigil(caller: Caller): Promise<void> {
    await this.inbox.commit();
    await this.acknowledge(caller);
    const { frames } = this.inbox;
    const waiting = frames.pending().length;
    do await this.pause(this.lookedAt + VIGIL_LOOK_MS);
    while (this.inbox.isKeepingVigil && frames.pending().length === waiting && Date.now() <= this.handOverAt);
  }

  private async admit(caller: Caller): Promise<Round> {
    const { state } = this;
    const { closed } = caller.connection;
    if (closed) for (const task of this.started) task.abort.abort(new Stopped('disconnected'));
    if (closed?.byServer) {
      state.halted = true;
      state.unfinished = undefined;
      state.queue = state.queue.filter((task) => task.kind === 'disconnect');
    }

    const round = await admitReady(caller, this.inbox);
    for (const { invocationId, abort } of this.started) {
      if (invocationId !== undefined && round.cancelled.includes(invocationId))
        abort.abort(new Stopped('cancelled'));
    }
    return round;
  }

  private async start(caller: Caller, task: Task): Promise<void> {
    const prepared = prepare(caller, this.state, task);
    this.state.queue.shift();
    this.state.running = prepared.running;
    // Connecting begins by recording the handshake, which marks it as started just as well.
    if (task.kind === 'connect') this.launch(task, prepared);
    else await this.commit(caller, () => this.launch(task, prepared));
  }

  /** Nothing that can fail may come between a task's mark and this, or the task would never run. */
  private launch(task: Task, { running, run }: PreparedTask): void {
    this.hasStartedTask = true;
    const abort = new AbortController();
    if (task.kind === 'invoke' && task.cancelled) abort.abort(new Stopped('cancelled'));
    this.turn = new Promise((giveUpTurn) => {
      const ended = run({ abort, giveUpTurn })
        .catch((error: unknown) => this.closeAfter(error))
        .finally(() => {
          this.started.delete(started);
          giveUpTurn();
        });
      const started = { invocationId: running.invocationId, abort, ended };
      this.started.add(started);
    });
  }

  /** Waits for the current task or the next frame, whichever is first, and reads the inbox again if it is time. */
  private async pause(nextAt: number | undefined): Promise<void> {
    if (!this.turn) {
      await sleepUntil(Math.max(nextAt ?? 0, this.restsUntil));
      return this.look();
    }
    const wait = Math.min(LOOK_EVERY_MS, (nextAt ?? Infinity) - Date.now() + 1);
    if (!(await settlesWithin(this.turn, Math.max(wait, this.restsUntil - Date.now(), 0))))
      return this.look();

    this.turn = undefined;
    this.state.running = undefined;
    // A long queue must still notice that its connection has been closed, or its claims replaced.
    const isDue = Date.now() > Math.max(this.lookedAt + LOOK_EVERY_MS, this.restsUntil);
    if (this.state.queue.length > 0 && isDue) await this.look();
  }

  private async look(): Promise<void> {
    this.lookedAt = Date.now();
    const before = this.caller?.connection;
    const connection = await this.inbox.look();
    const restMs = this.inbox.isKeepingVigil ? Math.min(2 * (Date.now() - this.lookedAt), VIGIL_MS) : 0;
    this.restsUntil = Math.min(Date.now() + restMs, this.handOverAt);

    if (!this.caller) this.caller = connection && new Caller(this.hub, connection);
    // A running task that changed the row meanwhile knows better than this read.
    else if (connection && this.caller.connection === before && !before.closed)
      this.caller.connection = connection;
  }

  private async commit(caller: Caller, onStored?: () => void): Promise<void> {
    await this.inbox.commit(onStored);
    if (Date.now() - this.acked.at > SECOND) await this.acknowledge(caller);
  }

  private async acknowledge(caller: Caller): Promise<void> {
    const count = this.state.counting?.received ?? 0;
    if (count === this.acked.count) return;
    this.acked = { count, at: Date.now() };
    await acknowledge(caller, count);
  }

  /** For a failure that no Completion can report. The caller would otherwise wait for ever. */
  private async closeAfter(error: unknown): Promise<void> {
    reportServiceError('Gave up on a connection', error);
    const closing = closedWithError(error);
    await (this.caller?.close(closing) ?? closeConnection(this.id, closing)).catch((again: unknown) =>
      reportServiceError('Could not close', again),
    );
  }
}
