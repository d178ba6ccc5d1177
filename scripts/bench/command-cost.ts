import { randomUUID } from "node:crypto";
import type { TestServer } from "#harness/server.js";
import { AT_ONCE, MOVE } from "./command-rates.js";
import { treeCpuMs } from "./cpu.js";
import { keepSending, openLines, requestOf } from "./lean-http.js";
import { mediansInTurn } from "./turns.js";

const COMMAND_SESSIONS = 200;

/** Gives a measure of the CPU of a new instruction with an idempotency key, in the server and its engines. */
async function measureOf(server: TestServer): Promise<() => Promise<number>> {
  const policy = { max_open_instructions: 100_000 };
  const sessions = await Promise.all(Array.from({ length: COMMAND_SESSIONS }, () => server.session({ policy })));
  const body = JSON.stringify({ instruction_type: MOVE.instructionType, payload: MOVE.payload });
  const authorization = `Bearer ${await server.makeKey("operator")}`;
  const cpuMs = (): number => treeCpuMs(server.process?.child.pid ?? 0);
  let turn = 0;
  return async () => {
    const lines = await openLines(Number(new URL(server.url).port), AT_ONCE);
    const beforeMs = cpuMs();
    const count = await keepSending(lines, 3000, (line) => {
      const path = `/sessions/${sessions[turn++ % sessions.length]?.sessionId}/instructions`;
      return line.ask(requestOf("POST", path, { authorization, "idempotency-key": randomUUID() }, body));
    });
    await server.caughtUp();
    for (const line of lines) line.close();
    return ((cpuMs() - beforeMs) / count) * 1000;
  };
}

/** In microseconds, for each of these running servers. */
export async function commandCosts(servers: TestServer[]): Promise<number[]> {
  return mediansInTurn(11, await Promise.all(servers.map(measureOf)));
}
