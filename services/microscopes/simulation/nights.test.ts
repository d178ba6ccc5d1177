// The rule `yield`, on whole nights. `npm run bench -- yield` has the figures over many more.
import * as assert from "node:assert/strict";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { CRYORL, FAST_PACE, generateGrid, readCryorl, withHoleScores } from "#harness/generated-grids.js";
import { seededRandom, tests } from "#harness/testing.js";
import { meanGood, planOf, playNight, wholeSecondsOf } from "./nights.js";
import { isGood } from "./recorded-grid.js";

const test = tests();

const PACE = { shot: 10, hole: 30, patch: 60, square: 120 };
function nightOn(grid, budget, pace = PACE) {
  return { ...grid, pace, lagSeconds: 120, seconds: budget * wholeSecondsOf({ grid, pace }) };
}
const goodIn = ({ taken }) => taken.filter(({ shot }) => isGood(shot, DEFAULT_POLICY)).length;
const gainOf = (night, policy = planOf(night)) => goodIn(playNight(night, policy)) / goodIn(playNight(night));
const skipsOf = ({ decisions }) => decisions.filter(({ action }) => action.kind === "skip_gridsquares");
const mixed = generateGrid({ shares: [0.9, 0.05] });

test("a short night leaves the bad squares, and says what it expected here and elsewhere", () => {
  const night = nightOn(mixed, 0.3);
  assert.ok(gainOf(night) > 1.3);
  const skips = skipsOf(playNight(night, planOf(night)));
  assert.ok(skips.filter(({ action }) => Number(action.gridsquareId.slice(3)) % 2 === 1).length >= 4);
  for (const { reason, values } of skips) {
    assert.match(
      reason,
      /^With [\d.]+ of \d+ holes good, it expects \d+% good micrographs here, and \d+% from the same time elsewhere/,
    );
    assert.ok(values.expected_here < values.expected_elsewhere);
  }
  const { move_seconds, lag_seconds, seconds_per_hole } = skips.at(-1).values;
  assert.deepEqual(
    [Math.round(move_seconds / 20), Math.round(lag_seconds / 100), Math.round(seconds_per_hole / 10)],
    [4, 1, 3],
  );
});

test("with time for every hole it skips none", () => {
  const night = nightOn(mixed, 1.3);
  assert.deepEqual(skipsOf(playNight(night, planOf(night))), []);
});

test("a move that costs more than a square has to give is not made early", () => {
  const night = nightOn(generateGrid({ shares: [0.6, 0.4], holes: 40 }), 0.3, { ...PACE, square: 1700 });
  assert.ok(skipsOf(playNight(night, planOf(night))).length <= 1);
});

test("with no end it skips what is clearly worse, and nothing on a grid that is bad throughout", () => {
  const skipped = (grid) =>
    skipsOf(playNight(nightOn(grid, 1), { strategy: "yield" })).map(({ action }) => action.gridsquareId);
  assert.deepEqual(skipped(generateGrid({ shares: [1, 0], squares: 4 })), ["GS_1", "GS_3"]);
  assert.deepEqual(skipped(generateGrid({ shares: [0] })), []);
});

test("the seven shots of one bad hole skip no square", () => {
  const grid = generateGrid({ shares: [1], holes: 30, shots: 7 });
  for (const { holes } of grid.squares) for (const shot of holes[0].shots) shot.values = [["ctf_resolution", 9]];
  const night = nightOn(grid, 0.5, FAST_PACE);
  for (const policy of [planOf(night), { strategy: "yield" }, {}])
    assert.deepEqual(skipsOf(playNight(night, policy)), []);
  assert.equal(skipsOf(playNight(night, { strategy: "thresholds" })).length, 25);
});

test("hole predictions that the measurements bear out steer single holes, whichever way they run, and noise does not", () => {
  const [alike, random] = [generateGrid({ shares: [0.3] }), seededRandom(1)];
  const truthOf = ({ shots }) => (isGood(shots[0], DEFAULT_POLICY) ? 0.5 : 0) + random() / 2;
  for (const scoreOf of [truthOf, (hole) => 1 - truthOf(hole)])
    assert.ok(gainOf(nightOn(withHoleScores(alike, scoreOf), 0.2)) > 1.8);
  const night = nightOn(withHoleScores(generateGrid({ shares: [0.3] }), seededRandom(1)), 0.2);
  assert.deepEqual(
    playNight(night, planOf(night)).decisions.filter(({ action }) => action.kind === "reorder_foilholes"),
    [],
  );
});

test("predictions that rank the squares fairly well are not undone by skips, and a wrong one is found out", () => {
  const [shares, random] = [[0.05, 0.1, 0.15, 0.3, 0.5], seededRandom(1)];
  const { squares } = generateGrid({ shares });
  const predictedBy = (scoreOf) => ({
    squares,
    predictions: squares.map(({ id }, index) => ({
      kind: "gridsquare",
      messageId: id,
      gridsquareId: id,
      score: scoreOf(shares[index % 5], index),
    })),
  });
  const ranked = nightOn(
    predictedBy((share) => share + random() / 10),
    0.15,
  );
  assert.ok(goodIn(playNight(ranked, planOf(ranked))) > 0.9 * goodIn(playNight(ranked, { strategy: "yield" })));
  const misled = nightOn(
    predictedBy((share, index) => (index === 0 ? 0.58 : share + random() / 10)),
    0.15,
  );
  assert.equal(skipsOf(playNight(misled, planOf(misled)))[0].action.gridsquareId, "GS_0");
});

test.needing(
  CRYORL,
  "on the real grid yield gains where the limit of 4 Å alone loses, and the default does no harm",
  () => {
    const { pace, ...grid } = readCryorl();
    const trial = { grid, pace, lagSeconds: 120, thresholds: DEFAULT_POLICY, orders: 20 };
    const gain = (steering) => meanGood(trial, 0.25, steering) / meanGood(trial, 0.25, "none");
    const [byYield, byDefault, byLimit] = [planOf, () => ({}), () => ({ strategy: "thresholds" })].map(gain);
    assert.ok(byYield > 1.4 && byDefault > 0.97 && byLimit < 0.6, `${[byYield, byDefault, byLimit]}`);
  },
);

test.run();
