import type { Section } from "../frame/section.js";
import { Instruction } from "./instruction.js";
import { Overview } from "./overview.js";
import { Session } from "./session.js";
import { Sessions } from "./sessions.js";

export const SECTIONS: Section[] = [
  {
    name: "overview",
    icon: "M2 2h5v6H2zM9.5 2H14v3.5H9.5zM9.5 8H14v6H9.5zM2 10.5h5V14H2z",
    views: { "": () => <Overview /> },
  },
  {
    name: "sessions",
    icon: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM6 2v12M10 2v12M2 6h12M2 10h12",
    views: {
      sessions: (id) => (id ? <Session sessionId={id} /> : <Sessions />),
      instructions: (id) => (id ? <Instruction instructionId={id} /> : undefined),
    },
  },
];
