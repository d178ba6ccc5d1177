// An agent whose handler keeps its own record, which owes nothing to the journal or the server.
// Arguments: url, key, agent id, folder. It appends "start N" and "end N" to record.txt, N being the payload's number.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { pause } from "#infra/process/waiting.js";
import { startAgent } from "#services/agent/index.js";

const [url = "", key, agentId = "", folder = ""] = process.argv.slice(2);
const note = (line: string): void => appendFileSync(join(folder, "record.txt"), `${line}\n`);

const agent = await startAgent({
  url,
  key,
  agentId,
  journalDir: join(folder, "journal"),
  handlers: {
    async "*"({ payload }) {
      note(`start ${payload.number}`);
      await pause(Number(payload.workMs));
      note(`end ${payload.number}`);
    },
  },
});
await agent.done;
