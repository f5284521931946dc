/** Builds DynamoDB expressions from plain objects, so that names and user text never meet its syntax. */

/** An attribute's name, or the path to an entry of a map. */
type Path = string | readonly string[];

/** Writes a clause, turning names and values into placeholders as it goes. */
export type Condition = (name: (path: Path) => string, value: (value: unknown) => string) => string;

type Attributes = Readonly<Record<string, unknown>>;

export interface Clauses {
  /** `undefined` removes the attribute. */
  readonly set?: Attributes;
  /** Like `set`, for entries of the map named first. */
  readonly setIn?: readonly [string, Attributes];
  /** Set only where missing. */
  readonly initial?: Attributes;
  /** Numbers are added; sets are joined. */
  readonly add?: Attributes;
  /** Members to take out of sets. */
  readonly subtract?: Readonly<Record<string, ReadonlySet<string>>>;
  /** All must hold. */
  readonly when?: readonly (Condition | undefined | false)[];
}

const compare =
  (operator: string) =>
  (path: Path, operand: unknown): Condition =>
  (name, value) =>
    `${name(path)} ${operator} ${value(operand)}`;

export const equals = compare('=');
export const above = compare('>');
export const atMost = compare('<=');
export const present =
  (path: Path): Condition =>
  (name) =>
    `attribute_exists(${name(path)})`;
export const absent =
  (path: Path): Condition =>
  (name) =>
    `attribute_not_exists(${name(path)})`;
export const either =
  (...conditions: Condition[]): Condition =>
  (name, value) =>
    conditions.map((condition) => condition(name, value)).join(' OR ');
/** For use in `either`. */
export const both =
  (a: Condition, b: Condition): Condition =>
  (name, value) =>
    `${a(name, value)} AND ${b(name, value)}`;

/** True while a set has fewer than `limit` members, or has this one already. */
export const hasRoom =
  (set: string, member: string, limit: number): Condition =>
  (name, value) =>
    `attribute_not_exists(${name(set)}) OR size(${name(set)}) < ${value(limit)} OR contains(${name(set)}, ${value(member)})`;

/** The row exists and has not expired. */
export const alive: Condition = (name, value) => above('expires', Math.floor(Date.now() / 1000))(name, value);
/** There is no row, or only an expired one. */
export const vacant: Condition = (name, value) =>
  either(absent('expires'), atMost('expires', Math.floor(Date.now() / 1000)))(name, value);

interface Expressions {
  readonly UpdateExpression?: string;
  readonly ConditionExpression?: string;
  readonly ExpressionAttributeNames?: Record<string, string>;
  readonly ExpressionAttributeValues?: Record<string, unknown>;
}

export function toExpressions(clauses: Clauses): Expressions {
  const { set = {}, setIn = ['', {}], initial = {}, add = {}, subtract = {}, when = [] } = clauses;
  const names: [string, string][] = [];
  const values: [string, unknown][] = [];
  const placeholder = <T>(list: [string, T][], mark: string, meaning: T): string => {
    const text = mark + list.length.toString(36);
    list.push([text, meaning]);
    return text;
  };
  const name = (path: Path): string =>
    [path]
      .flat()
      .map((part) => placeholder(names, '#n', part))
      .join('.');
  const value = (operand: unknown): string => placeholder(values, ':v', operand);

  const assignments: [Path, unknown][] = [
    ...Object.entries(set),
    ...Object.entries(setIn[1]).map(([key, entry]): [Path, unknown] => [[setIn[0], key], entry]),
  ];
  const pairs = (attributes: Attributes): string[] =>
    Object.entries(attributes)
      .filter(([, operand]) => !(operand instanceof Set && operand.size === 0))
      .map(([key, operand]) => `${name(key)} ${value(operand)}`);
  const actions = {
    SET: [
      ...assignments.filter(([, to]) => to !== undefined).map(([path, to]) => `${name(path)} = ${value(to)}`),
      ...Object.entries(initial).map(
        ([key, to]) => `${name(key)} = if_not_exists(${name(key)}, ${value(to)})`,
      ),
    ],
    REMOVE: assignments.filter(([, to]) => to === undefined).map(([path]) => name(path)),
    ADD: pairs(add),
    DELETE: pairs(subtract),
  };
  const update = Object.entries(actions).flatMap(([verb, list]) =>
    list.length ? `${verb} ${list.join(', ')}` : [],
  );
  const conditions = when.flatMap((condition) => (condition ? condition(name, value) : []));

  return {
    UpdateExpression: update.join(' ') || undefined,
    // DynamoDB refuses redundant parentheses, so they go only where AND would otherwise bind first.
    ConditionExpression:
      conditions
        .map((text) => (conditions.length > 1 && text.includes(' OR ') ? `(${text})` : text))
        .join(' AND ') || undefined,
    ExpressionAttributeNames: names.length > 0 ? Object.fromEntries(names) : undefined,
    ExpressionAttributeValues: values.length > 0 ? Object.fromEntries(values) : undefined,
  };
}
