import * as assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { SEED, seededRandom, temporaryFolder, tests, until } from "#harness/testing.js";
import { readIfPresent } from "#infra/process/files.js";
import { pause } from "#infra/process/waiting.js";
import { violationsOfAgent } from "../../scripts/faults/checker.js";

const test = tests();
const server = serverFor(test);

const AGENTS = 20;
const EACH = 50;
const VICTIMS = [
  "server",
  "server",
  "nats",
  "nats",
  "nats",
  "postgres",
  "postgres",
  "everything",
  ...Array(16).fill("agent"),
];

test(`1,000 instructions run exactly once and in order while everything is killed at random (seed ${SEED})`, async () => {
  const random = seededRandom(SEED);
  const agents = [];
  for (let n = 0; n < AGENTS; n++) {
    const session = await server.session();
    const folder = temporaryFolder();
    const args = [
      join(ROOT, "dist/scripts/harness/recording-agent.js"),
      server.url,
      await server.makeKey("agent", { agent_id: session.agentId }),
      session.agentId,
      folder,
    ];
    const start = () => run(process.execPath, args);
    agents.push({
      session,
      start,
      process: start(),
      kills: 0,
      record: () => readIfPresent(join(folder, "record.txt")) ?? "",
      random: seededRandom(SEED * 100 + n),
    });
  }
  await until(
    "all are connected",
    async () => (await server.all("/sessions")).every(({ connected }) => connected),
    60_000,
  );

  // Each fault lets a share of the instructions go, and strikes while they are on their way.
  let allowed = 0;
  const sending = Promise.all(
    agents.map(async ({ session, random }) => {
      for (let number = 1; number <= EACH; number++) {
        await until("it may be sent", () => number <= allowed, 120_000);
        await pause(random() * 100);
        const instruction = { instruction_type: "work", payload: { number, workMs: random() * 80 } };
        await server.insist(`/sessions/${session.sessionId}/instructions`, instruction);
      }
    }),
  );
  const started = () => agents.reduce((sum, { record }) => sum + record().split("start").length - 1, 0);
  const victims = VICTIMS.map((victim) => [random(), victim]).sort(([a], [b]) => a - b);
  for (const [index, [, victim]] of victims.entries()) {
    const target = AGENTS * (allowed + 0.2 + random());
    allowed = Math.ceil(((index + 1) * EACH) / victims.length);
    await until(
      "work is under way",
      () => started() >= target - agents.reduce((sum, { kills }) => sum + kills, 0),
      120_000,
    );
    for (const engine of ["nats", "postgres"].filter((name) => [name, "everything"].includes(victim)))
      await until(`${engine} is killed`, () => server.signal(engine, "SIGKILL"));
    if (victim === "server" || victim === "everything") await server.restart("SIGKILL");
    if (victim === "agent") {
      const busy = agents.filter(({ record }) => /start \d+\n$/.test(record()));
      const among = busy.length > 0 && random() < 0.5 ? busy : agents;
      const agent = among[Math.floor(random() * among.length)];
      await agent.process.end("SIGKILL");
      agent.kills += 1;
      agent.process = agent.start();
    }
  }
  await sending;

  const isFinished = ({ counts }) => counts.processed + counts.failed === EACH;
  await until(
    "all have finished",
    async () => (await server.all("/sessions").catch(() => undefined))?.every(isFinished),
    120_000,
  );
  for (const { session, record, kills, process } of agents) {
    const instructions = await server.all(`/sessions/${session.sessionId}/instructions`);
    assert.deepEqual(
      [violationsOfAgent({ record: record(), sent: EACH, instructions, kills }), process.output.stderr],
      [[], ""],
    );
  }
  await Promise.all(agents.map(({ session }) => server.post(`/sessions/${session.sessionId}/close`)));
  const live = await server.readModels();
  assert.deepEqual([live.instructions.length, live.skipped_events], [AGENTS * EACH, []]);
  assert.deepEqual(await server.rebuild(), live);
});

test.run();
