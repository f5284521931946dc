/** Turns recipients into members: at once for a small audience, and through the fan-out queue for a large one. */
import type { SendResult } from '../clients';
import { mapLimited, together } from '../platform/concurrency';
import type { Recipients } from '../recipients';
import { BUNDLE_BYTES, runsThatFit } from '../wire/bundles';
import { AudienceReader, audiencesFor, wasMiddling, type Found, type KnownMembers } from './audience-reader';
import { queueFanOut, sendAction } from './fan-out/jobs';
import { checkSizeFor, fitOnePostToAnyone, recordsForAnyone, type Payload } from './payload';
import { forSend } from './refused-send';
import { closeMembers, sendToMembers } from './to-members';

export interface Send {
  readonly to: Recipients;
  readonly payload: Payload;
}

type Plan = Send & Found;
type Result = Omit<SendResult, 'id'>;

/** Sends that go together make about this many posts before they reply. The rest of them are queued. */
const INLINE_POSTS = 5000;

/** Sends in order. Every send is checked before any goes out, and a `RefusedSend` says which failed. */
export async function sendToRecipients(
  hub: string,
  sends: readonly Send[],
  known?: KnownMembers,
): Promise<Result[]> {
  const reader = new AudienceReader(
    hub,
    sends.map(({ to }) => to),
    known,
  );
  const audience = audienceToStartEarly(hub, sends);
  const front = audience === undefined ? [] : await reader.readFront(audience);
  if (front.length === 0) return sendWhenRead(hub, sends, reader);

  const toFront = sends.map(({ to, payload }) => ({
    members: front.filter(({ id }) => !to.excluded.includes(id)),
    payload,
  }));
  const ids = front.map(({ id }) => id);
  const toRest = sends.map(({ to, payload }) => ({
    to: { ...to, excluded: [...to.excluded, ...ids] },
    payload,
  }));
  const [early, results] = await together(sendToMembers(toFront), sendWhenRead(hub, toRest, reader));
  return results.map(({ sent, queued }, n) => ({ sent: queued ? 0 : sent + early[n]!, queued }));
}

/** The one audience of these sends, if posting may begin before all of it has been read and checked. */
function audienceToStartEarly(hub: string, sends: readonly Send[]): string | undefined {
  const [audience, ...others] = new Set(sends.flatMap(({ to }) => audiencesFor(hub, to)));
  if (audience === undefined || others.length > 0 || !wasMiddling(audience)) return undefined;
  const isForAll = sends.every(({ to }) => audiencesFor(hub, to).length > 0);
  return isForAll && fitOnePostToAnyone(sends.map(({ payload }) => payload)) ? audience : undefined;
}

async function sendWhenRead(hub: string, sends: readonly Send[], reader: AudienceReader): Promise<Result[]> {
  const found = await mapLimited([...sends.entries()], ([n, send]) =>
    forSend(n, async () => ({ ...send, ...(await reader.find(send.to)) })),
  );
  const plans = found.length > 1 ? withinOneRequest(hub, found) : found;
  for (const [n, { members, payload }] of plans.entries())
    await forSend(n, () => (members ? checkSizeFor(members, payload) : recordsForAnyone(payload)));

  const sent = await sendToMembers(plans.map(({ members = [], payload }) => ({ members, payload })));
  await queueAll(
    hub,
    plans.filter(({ members }) => !members),
  );
  return plans.map(({ members }, n) => ({ sent: sent[n] ?? 0, queued: !members }));
}

export async function closeAll(hub: string, to: Recipients, reason: string | undefined): Promise<void> {
  const { members, queued } = await new AudienceReader(hub, [to]).find(to);
  if (members) return closeMembers(members, reason);
  const target = { hub, audiences: audiencesFor(hub, to), excluded: to.excluded };
  await queueFanOut(target, { kind: 'close', reason }, queued);
}

/** Leaves to the queue what one request has no time for, and whatever follows a queued send to the same audience. */
function withinOneRequest(hub: string, plans: readonly Plan[]): Plan[] {
  const reached = new Set<string>();
  const behind = new Set<string>();
  let bytes = 0;
  return plans.map((plan) => {
    const { to, members, payload } = plan;
    const audiences = audiencesFor(hub, to);
    const hasTime = reached.size + bytes / BUNDLE_BYTES < INLINE_POSTS || audiences.length === 0;
    if (members && hasTime && !audiences.some((audience) => behind.has(audience))) {
      for (const { id } of members) reached.add(id);
      bytes += members.length * payload('json').length;
      return plan;
    }
    for (const audience of audiences) behind.add(audience);
    return { ...plan, members: undefined };
  });
}

/** Neighbours with the same recipients become one job. */
async function queueAll(hub: string, plans: readonly Plan[]): Promise<void> {
  const alike = (a: Plan, b: Plan): boolean => JSON.stringify(a.to) === JSON.stringify(b.to);
  for (const run of runsThatFit(plans, ({ payload }) => payload('json').length, alike)) {
    const { to, queued } = run[0]!;
    const action = sendAction(run.map(({ payload }) => payload));
    await queueFanOut({ hub, audiences: audiencesFor(hub, to), excluded: to.excluded }, action, queued);
  }
}
