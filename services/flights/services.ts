import type { Database } from "#infra/postgres/database.js";
import type { AreaContext } from "../area/area.js";
import type { TileSupply } from "../maps/area.js";
import type { Flights } from "./commands/flights.js";
import type { Answers } from "./routes/answers.js";
import type { FlightSettings } from "./settings.js";

/** What the routes and the ZeroMQ bridge are built on. */
export interface FlightServices extends AreaContext {
  flights: Flights;
  answers: Answers;
  tiles: TileSupply;
  settings: FlightSettings;
  /** Queries the read models of flights. */
  read<Answer>(query: (database: Database) => Promise<Answer>): Promise<Answer>;
}
