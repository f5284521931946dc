import { LIMITS } from '../limits';
import { mapLimited } from '../platform/concurrency';
import { Recent } from '../platform/recent';
import { MINUTE } from '../platform/time';
import type { Recipients } from '../recipients';
import { getMembers, readAudience, type AudiencePage, type Member } from '../store/audiences';
import { partitions } from '../store/keys';
import type { QueuedSend } from '../store/queued-sends';
import { checkRoomInQueue } from './fan-out/jobs';

/** Connections whose rows the sender has at hand, by id. Undefined stands for one that has ended. */
export type KnownMembers = ReadonlyMap<string, Member | undefined>;

export interface Found {
  /** Undefined when there are too many to send to at once, or when that would overtake a queued send. */
  readonly members?: Member[];
  readonly queued: readonly QueuedSend[];
}

/** Posting to this many takes about as long as reading the rest of an audience. */
const FRONT = 128;
/** The audiences that were last found large enough to be read in two parts, yet small enough not to queue. */
const middling = new Recent<true>(10 * MINUTE);

/** Finds the members for sends that go together, and reads each audience once however many of them name it. */
export class AudienceReader {
  private readonly pages = new Map<string, Promise<AudiencePage>>();
  private named?: Promise<Map<string, Member>>;

  constructor(
    private readonly hub: string,
    private readonly all: readonly Recipients[],
    private readonly known: KnownMembers = new Map(),
  ) {}

  async find(to: Recipients): Promise<Found> {
    const members = new Map<string, Member>();
    const queued: QueuedSend[] = [];
    const fits = (): boolean => queued.length === 0 && members.size <= LIMITS.inlineAudience;

    for (const id of to.kind === 'connections' ? to.names : []) {
      const member = this.known.has(id)
        ? this.known.get(id)
        : (await (this.named ??= this.readNamed())).get(id);
      if (member) members.set(id, member);
    }
    await mapLimited(audiencesFor(this.hub, to), async (audience) => {
      if (!fits()) return;
      const page = await this.read(audience);
      checkRoomInQueue(page.queued);
      queued.push(...page.queued);
      for (const member of page.rows) members.set(member.id, member);
    });

    if (!fits()) return { queued };
    for (const id of to.excluded) members.delete(id);
    return { members: [...members.values()], queued };
  }

  /** The first members, who need not wait for the rest to be read. Call `find` at once after it. */
  async readFront(audience: string): Promise<Member[]> {
    const front = await readAudience(audience, { limit: FRONT });
    // The front may not hold all the markers, so `find` must then start again.
    if (front.queued.length > 0) return [];
    this.pages.set(audience, readEnough(audience, front));
    return front.rows;
  }

  private read(audience: string): Promise<AudiencePage> {
    const page = this.pages.get(audience) ?? readEnough(audience);
    this.pages.set(audience, page);
    return page;
  }

  private async readNamed(): Promise<Map<string, Member>> {
    const ids = new Set(this.all.flatMap(({ kind, names }) => (kind === 'connections' ? names : [])));
    const unknown = [...ids].filter((id) => !this.known.has(id));
    return new Map((await getMembers(partitions.all(this.hub), unknown)).map((row) => [row.id, row]));
  }
}

/** Whether an audience probably has members beyond its front, and no sends to it will have to queue. */
export function wasMiddling(audience: string): boolean {
  return middling.get(audience) ?? false;
}

export function audiencesFor(hub: string, { kind, names }: Recipients): string[] {
  switch (kind) {
    case 'all':
      return [partitions.all(hub)];
    case 'groups':
      return names.map((group) => partitions.group(hub, group));
    case 'users':
      return names.map((userId) => partitions.user(hub, userId));
    case 'connections':
      return [];
  }
}

/** Reads until it is plain whether a send must queue. Only the markers of dead letters make that a second call. */
async function readEnough(audience: string, front?: AudiencePage): Promise<AudiencePage> {
  const limit = LIMITS.inlineAudience + 1;
  let page = front ?? (await readAudience(audience, { limit }));
  while (page.next !== undefined && page.queued.length === 0 && page.rows.length < limit) {
    const more = await readAudience(audience, { limit, after: page.next });
    page = { ...more, rows: [...page.rows, ...more.rows] };
  }
  const { length } = page.rows;
  middling.set(audience, (page.queued.length === 0 && length > 2 * FRONT && length < limit) || undefined);
  return page;
}
