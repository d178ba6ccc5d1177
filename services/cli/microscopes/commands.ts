import type { Command } from "commander";
import { addEpu } from "./epu.js";
import { addFeed } from "./feed.js";
import { addInsight } from "./insight.js";
import { addInstructions } from "./instructions.js";
import { addResults } from "./results.js";
import { addSessions } from "./sessions.js";
import { addSimulate } from "./simulate.js";

export function addCommands(program: Command): void {
  for (const add of [addEpu, addFeed, addSessions, addInstructions, addResults, addInsight, addSimulate]) add(program);
}
