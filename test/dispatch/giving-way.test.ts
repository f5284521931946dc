import { GivingWay } from '../../layers/runtime/dispatch/inbox/giving-way';

jest.mock('../../layers/runtime/platform/time', () => ({
  SECOND: 1000,
  sleepUntil: async (time) => jest.setSystemTime(Math.max(time, Date.now())),
}));

beforeEach(() => jest.useFakeTimers({ now: 0 }));
afterEach(() => jest.useRealTimers());

/** An inbox whose table calls take `callMs(now)`. `commits` has when each began. */
function holderWith(callMs, isCrowded = true) {
  const commits = [];
  const inbox = {
    lastCall: { ms: callMs(0), isCrowded },
    async commit() {
      commits.push(Date.now());
      inbox.lastCall.ms = callMs(Date.now());
      jest.setSystemTime(Date.now() + inbox.lastCall.ms);
    },
  };
  return { commits, givingWay: new GivingWay(inbox) };
}

test.each([
  ['the table is quick', 20, true],
  ['no frames are overflowing', 300, false],
])('a holder does not give way while %s', async (_when, ms, isCrowded) => {
  const { commits, givingWay } = holderWith(() => ms, isCrowded);
  expect([await givingWay.ifNeeded(Infinity), commits]).toEqual([false, []]);
});

test('it renews its lease before each rest, and stops when the table is quick again', async () => {
  const { commits, givingWay } = holderWith((now) => (now < 3500 ? 1000 : 10));
  expect(await givingWay.ifNeeded(Infinity)).toBe(true);
  expect(commits).toEqual([0, 3000]);

  jest.setSystemTime(0);
  const recovering = holderWith((now) => (now < 1500 ? 200 : 10));
  await recovering.givingWay.ifNeeded(Infinity);
  expect([recovering.commits, Date.now()]).toEqual([[0, 1000, 2000], 2010]);
});

test('with a table that stays slow, it works for as long as it has rested', async () => {
  const { givingWay } = holderWith(() => 200);
  await givingWay.ifNeeded(Infinity);
  expect(Date.now()).toBe(5000);
  jest.setSystemTime(9999);
  expect(await givingWay.ifNeeded(Infinity)).toBe(false);
  jest.setSystemTime(10_000);
  expect(await givingWay.ifNeeded(10_500)).toBe(true);
  expect(Date.now()).toBe(10_500);
});
