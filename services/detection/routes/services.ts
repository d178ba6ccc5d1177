import type { ObjectClass } from "#domain/detection/classes.js";
import type { FlightReader } from "../../flights/area.js";
import type { DetectionCommands } from "../commands/media.js";
import type { Availability } from "../model/keeper.js";
import type { JobSources } from "../workers/subject.js";

export interface RouteServices extends JobSources {
  commands: DetectionCommands;
  flights: FlightReader;
  availability(): Availability;
  /** The classes that this process knows now. */
  classes(): ObjectClass[];
}
