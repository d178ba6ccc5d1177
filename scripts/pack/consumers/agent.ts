// Compiled and run against an installed package. It takes one instruction, and prints what it made of it.
import { type Instruction, startAgent } from "fieldcast/agent";

const [url = "", key, agentId = ""] = process.argv.slice(2);

const agent = await startAgent({
  url,
  key,
  agentId,
  handlers: { double: async ({ payload }: Instruction) => String(2 * Number(payload.x)) },
  onEvent(event) {
    if (event.type !== "reported") return;
    console.log(event.outcome.status, event.outcome.result);
    void agent.stop();
  },
});
// @ts-expect-error Without its declarations, the package would allow anything.
agent.statistics.nothing;
await agent.done;
