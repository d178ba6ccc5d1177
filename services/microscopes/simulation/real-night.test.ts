// The simulated microscope, steered through the real routes and the bundled agent.
import * as assert from "node:assert/strict";
import { CRYORL, generateGrid, readCryorl, withCryorlPredictions } from "#harness/generated-grids.js";
import { serverFor } from "#harness/server.js";
import { SEED, temporaryFolder, tests, until } from "#harness/testing.js";
import { startAgent } from "#services/agent/index.js";
import { walk } from "./microscope.js";
import { planOf, playNight, shuffled, wholeSecondsOf } from "./nights.js";

const test = tests();
const server = serverFor(test);

function messageOf({ kind, messageId: message_id, gridsquareId: gridsquare_id, ...result }) {
  if (kind === "foilholes") {
    const foilhole_predictions = result.holes.map(({ foilholeId, score }) => ({
      foilhole_id: foilholeId,
      quality_score: score,
    }));
    return { message_id, event_type: "foilhole.model_prediction", payload: { gridsquare_id, foilhole_predictions } };
  }
  const { micrographId: micrograph_id, foilholeId: foilhole_id, value, acquiredAtMs } = result;
  const ids = { message_id, gridsquare_id, foilhole_id, micrograph_id };
  return {
    ...ids,
    event_type: "ctf.completed",
    ctf_max_resolution_estimate: value,
    acquired_at: new Date(acquiredAtMs).toISOString(),
  };
}

function actionOf({ instruction_type, payload }) {
  const order = payload.gridsquare_order ?? payload.foilhole_order;
  return {
    kind: instruction_type.split(".").at(-1),
    gridsquareId: payload.gridsquare_id ?? payload.gridsquares_to_skip?.[0].gridsquare_id,
    order: order?.map((one) => ({ id: one.foilhole_id ?? one.gridsquare_id })),
  };
}

async function playThroughServer(night) {
  const { agentId, sessionId } = await server.session({ policy: planOf(night) });
  const [received, decided] = [
    [],
    await server.stream(`/events/stream?stream=session/${sessionId}&type=ResultRecorded,InstructionQueued`),
  ];
  const handlers = { "*": (instruction) => void received.push(actionOf(instruction)) };
  const agent = await startAgent({
    url: server.url,
    key: server.key,
    agentId,
    journalDir: temporaryFolder(),
    handlers,
  });
  const count = (type) => decided.frames.filter(({ data }) => data.type === type).length;
  const microscope = walk(night);
  let [step, posted, obeyed] = [microscope.next([]), 0, 0];
  while (!step.done) {
    await server.post(`/results?session_id=${sessionId}`, messageOf(step.value));
    posted += 1;
    await until(
      "the agent has what was decided",
      () => count("ResultRecorded") === posted && received.length === count("InstructionQueued"),
    );
    [step, obeyed] = [microscope.next(received.slice(obeyed)), received.length];
  }
  decided.close();
  await agent.stop();
  return { sessionId, taken: step.value };
}

async function compare(grid, pace, budget) {
  const night = {
    ...grid,
    squares: shuffled(grid.squares, SEED),
    pace,
    lagSeconds: 120,
    seconds: budget * wholeSecondsOf({ grid, pace }),
  };
  const [simulated, real] = [playNight(night, planOf(night)), await playThroughServer(night)];
  const decisions = await server.all(`/sessions/${real.sessionId}/decisions`);
  assert.deepEqual(
    decisions.map(({ action, gridsquare_id, message_id, reason }) => [action, gridsquare_id, message_id, reason]),
    simulated.decisions.map(({ action, messageId, reason }) => [
      action.kind,
      action.gridsquareId ?? null,
      messageId,
      reason,
    ]),
  );
  assert.deepEqual(real.taken, simulated.taken);
  const whatIf = await server.post(`/sessions/${real.sessionId}/what-if`, {});
  assert.deepEqual([whatIf.same_as_real, decisions.length > 0], [true, true]);
}

test("a generated night gives the simulation's decisions", () =>
  compare(
    generateGrid({ shares: [0.9, 0.05, 0.05], holes: 40, seed: SEED }),
    { shot: 9, hole: 30, patch: 60, square: 90 },
    0.3,
  ));

test.needing(CRYORL, "so does one on the real grid, with and without its predictions", async () => {
  const { pace, ...grid } = readCryorl();
  await compare(grid, pace, 0.25);
  await compare(withCryorlPredictions(grid), pace, 0.1);
});

test.run();
