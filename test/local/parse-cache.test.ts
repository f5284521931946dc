import conditionParser from 'dynalite/db/conditionParser';
import { compare } from 'dynalite/db';
import projectionParser from 'dynalite/db/projectionParser';
import updateParser from 'dynalite/db/updateParser';
import fc from 'fast-check';
import { cached } from '../../local/dynamodb/parse-cache';

const CONDITIONS = [
  '#a = :x',
  '#a = #b',
  'lease = #a',
  '#a.#b <= :x OR attribute_not_exists(#b)',
  '((#a = :x))',
  '#a BETWEEN :x AND :y',
  'attribute_type(#a, :x)',
  'begins_with(#a, :x) AND size(#b) < :y',
  '#a = :missing',
];
const UPDATES = [
  'SET #a = :x, #b = :y',
  'SET #a.#b = :x REMOVE #b',
  'SET lease = :x, #a = if_not_exists(#a, :y)',
  'SET #a = #b + :x',
  'ADD #a :x DELETE #b :y',
  'REMOVE #a[0], #b',
];
const PROJECTIONS = ['#a, #b', 'lease, #a', '#a.#b, #b[0]', '#a, #missing'];
const name = fc.constantFrom('lease', 'used', 'f:1', 'f:2', '#b', '');
const value = fc
  .constantFrom(
    { S: 'S' },
    { S: 'text' },
    { N: '1' },
    { N: '2' },
    { SS: ['a'] },
    { M: { '#a': { S: '#b' } } },
  )
  .map((each) => ({ ...each }));

/** The parser's verdict, and the placeholders that it left unused. */
function outcomeOf(parse, { expression, attrNames, attrVals }) {
  const [unusedAttrNames, unusedAttrVals] = [{ ...attrNames }, { ...attrVals }];
  const context = { attrNames, attrVals, unusedAttrNames, unusedAttrVals, compare, isReserved: () => false };
  return { verdict: parse(expression, { context }), unusedAttrNames, unusedAttrVals };
}

test.each([
  ['a condition', conditionParser, CONDITIONS],
  ['a projection', projectionParser, PROJECTIONS],
  ['an update', updateParser, UPDATES],
])(
  '%s is accepted or refused as dynalite would, whatever was parsed before',
  (_kind, { parse }, expressions) => {
    const counted = jest.fn(parse);
    const remembering = cached(counted);
    const call = fc.record({
      expression: fc.constantFrom(...expressions),
      attrNames: fc.record({ '#a': name, '#b': name }),
      attrVals: fc.record({ ':x': value, ':y': value }),
    });
    const property = fc.property(call, (each) =>
      expect(outcomeOf(remembering, each)).toEqual(outcomeOf(parse, each)),
    );
    fc.assert(property, { seed: 20261219, numRuns: 2000 });

    const callFor = (frame) => ({
      expression: expressions[0],
      attrNames: { '#a': frame, '#b': 'used' },
      attrVals: { ':x': { S: frame }, ':y': { N: '1' } },
    });
    outcomeOf(remembering, callFor('f:3'));
    counted.mockClear();
    outcomeOf(remembering, callFor('f:4'));
    expect(counted).not.toHaveBeenCalled();
  },
);
