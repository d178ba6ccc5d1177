import type { Command } from "commander";

export function addFleet(_program: Command): void {}
