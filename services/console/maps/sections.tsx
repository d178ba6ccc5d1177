import type { Section } from "../frame/section.js";
import { Maps } from "./maps.js";

export const SECTIONS: Section[] = [
  {
    name: "maps",
    icon: "M8 2l6.5 3.3L8 8.6 1.5 5.3zM1.5 8L8 11.3 14.5 8M1.5 10.7L8 14l6.5-3.3",
    needsFullKey: true,
    views: { maps: () => <Maps /> },
  },
];
