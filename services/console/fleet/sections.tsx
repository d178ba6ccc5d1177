import type { Section } from "../frame/section.js";
import { Fleet } from "./fleet.js";

export const SECTIONS: Section[] = [
  {
    name: "fleet",
    icon: "M2 2.5h12v4.5H2zM2 9h12v4.5H2zM4.5 4.75h.5M4.5 11.25h.5",
    needsFullKey: true,
    views: { fleet: () => <Fleet /> },
  },
];
