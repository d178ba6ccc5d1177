import { TestServer } from "#harness/server.js";
import { startEmmett } from "./emmett.js";
import type { Benchmark } from "./figures.js";
import { compareCommands } from "./peer-commands.js";
import { compareReplay } from "./peer-replay.js";

export const commands: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  await server.caughtUp();
  const emmett = await startEmmett(server);
  return compareCommands(server, emmett, progress).finally(() => Promise.all([server.stop(), emmett.stop()]));
};

/** Fieldcast beside Emmett, which is what one would otherwise build on in TypeScript. */
export const peers: Benchmark = async (progress) => [...(await commands(progress)), ...(await compareReplay(progress))];
