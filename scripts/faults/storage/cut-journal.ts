import { statSync, truncateSync } from "node:fs";
import type { StorageFault } from "./trial.js";

/** About as much as the journal holds of two instructions. */
const TAIL_BYTES = 2000;

/** An agent is killed at work, and loses the end of its journal or all of it. */
export const cutJournal: StorageFault = async ({ workload, random, pick, note, workGoesOn }) => {
  const agent = pick(workload.agents);
  await agent.kill();
  const { size } = statSync(agent.journalFile);
  const lost = Math.ceil(pick([size, random() * size, random() * Math.min(size, TAIL_BYTES)]));
  note(`cut ${lost} of ${size} bytes off the journal of ${agent.name}`);
  truncateSync(agent.journalFile, size - lost);
  await agent.start();
  await workGoesOn();
  return "whole";
};
