import * as assert from "node:assert/strict";
import { LIFETIME_SECONDS } from "../workload.js";
import type { StorageFault } from "./trial.js";

const DAY_MS = 86_400_000;

/** The wall clock of one process, or of all, jumps by days, and is later put right. Agents, NATS and Postgres keep theirs. */
export const stepClock: StorageFault = async ({ api, clocks, random, pick, note, alertFires, workGoesOn }) => {
  const struck = pick([clocks, [pick(clocks)]]);
  const days = pick([1, -1]) * Math.ceil(2 + random() * 300);
  note(`step ${struck.length} of ${clocks.length} clocks by ${days} days`);
  // With no agent and no results, only time can close it.
  const quiet = await api.session();
  const waiting = await quiet.send({ expires_in_seconds: LIFETIME_SECONDS });

  for (const clock of struck) clock.step(days * DAY_MS);
  await alertFires("FieldcastClockStepped");
  await workGoesOn();
  for (const clock of struck) clock.step(-days * DAY_MS);
  await workGoesOn();

  const { status } = await api.get(`/sessions/${quiet.sessionId}`);
  assert.equal(status, "active", `A quiet session is ${status}.`);
  const instruction = await api.get(`/instructions/${waiting}`);
  assert.equal(instruction.status, "queued", `An instruction that waited for its agent is ${instruction.status}.`);
  return "whole";
};
