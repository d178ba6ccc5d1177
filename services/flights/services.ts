import type { AreaContext } from "../area.js";
import type { TileSupply } from "../tiler/maps.js";
import type { Answers } from "./answers.js";
import type { Flights } from "./commands.js";
import type { FlightSettings } from "./settings.js";

/** What the routes and the ZeroMQ bridge are built on. */
export interface FlightServices extends AreaContext {
  flights: Flights;
  answers: Answers;
  tiles: TileSupply;
  settings: FlightSettings;
}
