import type { TestSession } from "#harness/api.js";
import type { TestServer } from "#harness/server.js";
import { createTransport } from "#services/client/node-transport.js";

export interface TimedAgent extends TestSession {
  /** Posts an instruction and acknowledges it. Gives the time from the POST to its frame, and to the end of both. */
  exchange(body: object): Promise<{ frameMs: number; wholeMs: number }>;
  close(): void;
}

/** An agent that does nothing but acknowledge, with keys of the roles that real callers would have. */
export async function connectTimedAgent(server: TestServer, session: TestSession): Promise<TimedAgent> {
  const agent = createTransport({ url: server.url, key: await server.makeKey("agent", { agent_id: session.agentId }) });
  const operator = createTransport({ url: server.url, key: await server.makeKey("operator") });
  let onInstruction: (data: string) => void = () => {};
  await new Promise<void>((onOpen, reject) => {
    agent
      .stream(`${session.path}/instructions/stream`, {
        onOpen,
        onFrame: ({ event, data }) => void (event === "instruction" && onInstruction(data)),
      })
      .catch(reject);
  });
  return {
    ...session,
    async exchange(body) {
      const arrival = new Promise<[number, string]>((resolve) => {
        onInstruction = (data) => resolve([performance.now(), data]);
      });
      const startMs = performance.now();
      const [[arrivedMs, data]] = await Promise.all([
        arrival,
        operator.request("POST", `/sessions/${session.sessionId}/instructions`, { body }),
      ]);
      await agent.request("POST", `${session.path}/instructions/${JSON.parse(data).instruction_id}/ack`, {
        body: { status: "processed" },
      });
      return { frameMs: arrivedMs - startMs, wholeMs: performance.now() - startMs };
    },
    close() {
      agent.close();
      operator.close();
    },
  };
}
