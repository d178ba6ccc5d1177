// Compiled and run against an installed package. It opens a session, and prints what the server then says of it.
import { createClient, type Item } from "fieldcast/client";

const [url = "", key] = process.argv.slice(2);
const fieldcast = createClient({ url, key });

const { session_id } = await fieldcast.request("POST /sessions", { body: { agent_id: "typed" } });
const sessions: Item<"GET /sessions">[] = await fieldcast.list("GET /sessions", { query: { agent_id: "typed" } });
for await (const frame of fieldcast.follow("GET /events/stream", { query: { stream: `session/${session_id}` } })) {
  if (frame.event === "message") console.log(sessions.map(({ status }) => status).join(), frame.data.type);
  break;
}

/** Never called: each line must fail to compile. */
export function mistakes(): void {
  // @ts-expect-error There is no such route.
  fieldcast.request("GET /session");
  // @ts-expect-error `agent_id` is required.
  fieldcast.request("POST /sessions", { body: { name: "Grid 7" } });
  // @ts-expect-error The path's parameter is required.
  fieldcast.request("POST /sessions/:session_id/pause");
  // @ts-expect-error The status is misspelt.
  fieldcast.list("GET /sessions", { query: { status: ["activ"] } });
  // @ts-expect-error No session has that status.
  sessions.some(({ status }) => status === "pasued");
  // @ts-expect-error It is no stream.
  fieldcast.follow("GET /sessions");
}
