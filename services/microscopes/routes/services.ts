import type { EventStore } from "#infra/event-log/event-store.js";
import type { Limits } from "#infra/input/limits.js";
import type { Database } from "#infra/postgres/database.js";
import type { Streams } from "../../gateway/http/streams.js";
import type { Heartbeats } from "../commands/heartbeats.js";
import type { Instructions } from "../commands/instructions.js";
import type { Intake } from "../commands/intake.js";
import type { Results } from "../commands/results.js";
import type { Sessions } from "../commands/sessions.js";
import type { AgentStreams } from "./agent-streams.js";

/** What the microscope routes call. */
export interface MicroscopeServices {
  sessions: Sessions;
  instructions: Instructions;
  intake: Intake;
  store: EventStore;
  results: Results;
  heartbeats: Heartbeats;
  streams: Streams;
  agentStreams: AgentStreams;
  limits: Limits;
  /** Runs a query on the microscopes' read models, once they hold everything that was in the log at this call. */
  read<Answer>(query: (database: Database) => Promise<Answer>): Promise<Answer>;
}
