import type { VNode } from "preact";
import { Detection } from "../detection/detection.js";
import { Fleet } from "../fleet/fleet.js";
import { FlightView } from "../flights/flight.js";
import { Flights } from "../flights/flights.js";
import { Log } from "../log/log.js";
import { Instruction } from "../microscopes/instruction.js";
import { Overview } from "../microscopes/overview.js";
import { Session } from "../microscopes/session.js";
import { Sessions } from "../microscopes/sessions.js";

export const SECTIONS = ["overview", "sessions", "flights", "detection", "fleet", "log"] as const;

export function viewAt([section, id]: string[]): VNode | undefined {
  switch (section) {
    case undefined:
      return <Overview />;
    case "sessions":
      return id ? <Session sessionId={id} /> : <Sessions />;
    case "instructions":
      return id ? <Instruction instructionId={id} /> : undefined;
    case "flights":
      return id ? <FlightView flightId={id} /> : <Flights />;
    case "detection":
      return <Detection />;
    case "fleet":
      return <Fleet />;
    case "log":
      return <Log />;
    default:
      return undefined;
  }
}
