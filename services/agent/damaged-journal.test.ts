import * as assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startProxy } from "#harness/proxy.js";
import { serverFor } from "#harness/server.js";
import { SEED, seededRandom, temporaryFolder, tests, until } from "#harness/testing.js";
import { startAgent } from "./index.js";

const test = tests();
const server = serverFor(test);
const random = seededRandom(SEED);

async function agentFor({ agentId, sessionId }, journalDir, handler, options = {}) {
  const events = [];
  const { url, key } = server;
  const onEvent = (event) => events.push(event);
  const agent = await startAgent({
    url,
    key,
    agentId,
    sessionId,
    journalDir,
    handlers: { test: handler },
    onEvent,
    ...options,
  });
  agent.done.catch(() => {});
  const warnings = () => events.flatMap(({ type, message }) => (type === "warning" ? message : [])).join("\n");
  return Object.assign(agent, { events, warnings });
}

const hasReported = (agent, id) =>
  until(`${id} is reported`, () =>
    agent.events.some(({ type, instruction }) => type === "reported" && instruction?.instruction_id === id),
  );

async function outcomesOf({ sessionId }) {
  const instructions = await server.all(`/sessions/${sessionId}/instructions`);
  return instructions.map(({ status, error_message }) => error_message ?? status);
}

const lineEnd = (bytes, lines) => (lines === 0 ? 0 : bytes.indexOf(10, lineEnd(bytes, lines - 1)) + 1);
const byteIn = (bytes, line) =>
  lineEnd(bytes, line) + Math.floor(random() * (lineEnd(bytes, line + 1) - lineEnd(bytes, line)));

/** For a journal of so many lines. Each gives the bytes that are left, or nothing for a file that is gone. */
function damagesTo(lines) {
  const damages = { deleted: () => undefined };
  for (let line = 0; line < lines; line++) {
    damages[`cut after ${line} lines`] = (bytes) => bytes.subarray(0, lineEnd(bytes, line));
    damages[`cut in line ${line + 1}`] = (bytes) => bytes.subarray(0, byteIn(bytes, line));
    damages[`a flipped bit in line ${line + 1}`] = (bytes) => {
      bytes[byteIn(bytes, line)] ^= 1 << Math.floor(random() * 8);
      return bytes;
    };
  }
  return Object.entries(damages);
}

/** Runs one instruction, damages the journal, and has the next agent run a second one. */
async function afterDamage(damage, { isReported, repeatable = false }) {
  const [session, folder] = [await server.session(), temporaryFolder()];
  const path = join(folder, "journal.jsonl");
  const { key, key_id } = await server.post("/keys", { role: "agent", agent_id: session.agentId });
  const runs = [];
  let bytes: Buffer | undefined;
  const run = ({ sequence_number }) => void runs.push(sequence_number);
  // With its key revoked it can tell the server nothing more, like one that was killed.
  const runAndDie = async (instruction) => {
    run(instruction);
    bytes = readFileSync(path);
    await server.call("DELETE", `/keys/${key_id}`);
  };
  const first = await agentFor(session, folder, isReported ? run : runAndDie, { key });
  const id = await session.send();
  await (isReported ? hasReported(first, id) : until("it has run", () => runs.length > 0));
  await first.stop();
  const left = damage(bytes ?? readFileSync(path));
  if (left) writeFileSync(path, left);
  else rmSync(path);

  const second = await agentFor(session, folder, { run, repeatable });
  await hasReported(second, await session.send());
  await second.stop();
  return { runs, outcomes: await outcomesOf(session), warnings: second.warnings() };
}

test("whatever a journal loses of an instruction under way, it is reported as interrupted and not run again", async () => {
  for (const [name, damage] of damagesTo(3)) {
    const { runs, outcomes, warnings } = await afterDamage(damage, { isReported: false });
    assert.deepEqual([name, runs, outcomes], [name, [1, 2], ["interrupted", "processed"]]);
    if (name === "deleted") assert.match(warnings, /The journal has lost instruction .* check the instrument/);
  }
});

test("whatever a journal loses of a finished instruction, its outcome stands, and not even a repeatable one is run again", async () => {
  for (const [name, damage] of damagesTo(5)) {
    const { runs, outcomes } = await afterDamage(damage, { isReported: true, repeatable: true });
    assert.deepEqual([name, runs, outcomes], [name, [1, 2], ["processed", "processed"]]);
  }
});

test("nothing starts before the server has `received`, and a stop in between still lets it run", async () => {
  const [session, proxy] = [await server.session(), await startProxy(server.url)];
  const seen = [];
  let release: (() => void) | undefined;
  const onEvent = ({ type }) => {
    if (type === "received") release = proxy.hold();
  };
  const run = async () => void seen.push(...(await outcomesOf(session)));
  const agent = await agentFor(session, temporaryFolder(), run, { url: proxy.url, onEvent });
  await session.send();
  await until("it has the instruction", () => release);
  assert.deepEqual([await outcomesOf(session), seen], [["delivered"], []]);
  const stopped = agent.stop();
  release();
  await stopped;
  proxy.close();
  assert.deepEqual([seen, await outcomesOf(session)], [["received"], ["processed"]]);
});

test("what an agent with another journal is still running is left to that agent", async () => {
  const session = await server.session();
  let finish: (() => void) | undefined;
  const first = await agentFor(session, temporaryFolder(), () => new Promise<void>((resolve) => (finish = resolve)));
  await session.send();
  await until("it runs", () => finish);
  const second = await agentFor(session, temporaryFolder(), () => {});
  const next = await session.send();
  await until("it warns", () => second.warnings().includes("was taken with another journal"));
  assert.deepEqual(await outcomesOf(session), ["received", "queued"]);
  finish();
  await assert.rejects(first.done, /Superseded/);
  await hasReported(second, next);
  await second.stop();
  assert.deepEqual(await outcomesOf(session), ["processed", "processed"]);
});

test.run();
