/**
 * What this instance has lately noticed, by key. It is only ever a hint, because the next request may go to an
 * instance that has noticed nothing.
 */
export class Recent<Value> {
  /** The oldest comes first. */
  private readonly notes = new Map<string, { readonly value: Value; readonly until: number }>();

  constructor(private readonly keepMs: number) {}

  get(key: string): Value | undefined {
    const note = this.notes.get(key);
    return note && note.until > Date.now() ? note.value : undefined;
  }

  /** `undefined` forgets the key. */
  set(key: string, value: Value | undefined): void {
    const now = Date.now();
    for (const [other, { until }] of this.notes) {
      if (until > now) break;
      this.notes.delete(other);
    }
    this.notes.delete(key);
    if (value !== undefined) this.notes.set(key, { value, until: now + this.keepMs });
  }
}
