import type { Command } from "commander";

export function addProjections(_program: Command): void {}
