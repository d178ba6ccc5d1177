import type { AreaContext } from "../area/area.js";
import type { Past } from "../projector/past.js";
import type { Query } from "../projector/read-models.js";
import type { Heartbeats } from "./commands/heartbeats.js";
import type { Instructions } from "./commands/instructions.js";
import type { Intake } from "./commands/intake.js";
import type { Results } from "./commands/results.js";
import type { Sessions } from "./commands/sessions.js";
import type { MicroscopeMetrics } from "./metrics.js";
import type { Patience } from "./settings.js";

/** What the microscopes' routes, workers and RabbitMQ bridge are built on. The commands need only the log. */
export interface MicroscopeServices extends AreaContext {
  sessions: Sessions;
  instructions: Instructions;
  intake: Intake;
  results: Results;
  heartbeats: Heartbeats;
  patience: Patience;
  metrics: MicroscopeMetrics;
  /** Runs a query on the microscopes' read models, once they hold everything that was in the log at this call. */
  read<Answer>(query: Query<Answer>, past?: Past): Promise<Answer>;
}
