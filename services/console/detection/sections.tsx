import type { Section } from "../frame/section.js";
import { Detection } from "./detection.js";

export const SECTIONS: Section[] = [
  {
    name: "detection",
    icon: "M2 5V2h3M11 2h3v3M14 11v3h-3M5 14H2v-3M5.5 5.5h5v5h-5z",
    needsFullKey: true,
    views: { detection: () => <Detection /> },
  },
];
