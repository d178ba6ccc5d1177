import type { Section } from "../frame/section.js";
import { Log } from "./log.js";

export const SECTIONS: Section[] = [
  {
    name: "log",
    icon: "M5.5 3.5H14M5.5 8H14M5.5 12.5H14M2 3.5h.5M2 8h.5M2 12.5h.5",
    role: "auditor",
    views: { log: () => <Log /> },
  },
];
