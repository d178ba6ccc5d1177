import type { Section } from "../frame/section.js";
import { FlightView } from "./flight.js";
import { Flights } from "./flights.js";

export const SECTIONS: Section[] = [
  {
    name: "flights",
    icon: "M1.5 4l4.3-1.8 4.4 1.8 4.3-1.8V12l-4.3 1.8L5.8 12l-4.3 1.8zM5.8 2.2V12M10.2 4v9.8",
    views: { flights: (id) => (id ? <FlightView flightId={id} /> : <Flights />) },
  },
];
