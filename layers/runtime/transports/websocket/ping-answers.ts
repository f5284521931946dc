/**
 * Some clients answer each Ping with a Ping, and we answer each of theirs, so the two would go on for ever. A ping
 * may cost no call, which leaves this instance's memory to notice. It is only a hint: an instance that has not
 * noticed answers with one more Ping, and a client that merely pings quickly loses nothing by the other answer.
 */
import { Recent } from '../../platform/recent';
import { SECOND } from '../../platform/time';
import { PING } from '../../protocol/fixed-records';
import { json } from '../../protocol/json';
import { MessageType } from '../../protocol/messages';

/** Acknowledges nothing. It restarts a stock client's timers as a Ping does, and no client answers it. */
const EMPTY_ACK = json.write({ type: MessageType.Ack, sequenceId: 0 });

/** No known client's timer pings more often than this, unless it is told to. */
const MAX_PINGS = 3;
const PERIOD_MS = 5 * SECOND;

/** When each socket was lately answered with a Ping. */
const answered = new Recent<number[]>(PERIOD_MS);

export function answerPing(socket: string, sentAt: number): Buffer {
  const now = Date.now();
  const times = answered.get(socket)?.filter((at) => at > now - PERIOD_MS) ?? [];
  answered.set(socket, [...times, now].slice(0, MAX_PINGS));
  // A ping that was sent before those answers is no reply to them.
  return times.filter((at) => at <= sentAt).length < MAX_PINGS ? PING : EMPTY_ACK;
}
