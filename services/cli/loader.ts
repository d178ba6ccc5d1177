import type { Command } from "commander";

export function addLoader(_program: Command): void {}
