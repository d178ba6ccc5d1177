import type { VNode } from "preact";
import { Detection } from "../detection/detection.js";
import { Fleet } from "../fleet/fleet.js";
import { FlightView } from "../flight/flight.js";
import { Flights } from "../flight/flights.js";
import { Instruction } from "../instruction/instruction.js";
import { Log } from "../log/log.js";
import { Overview } from "../overview/overview.js";
import { Session } from "../session/session.js";
import { Sessions } from "../session/sessions.js";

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
