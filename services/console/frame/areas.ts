import type { Section } from "./section.js";

/** In the order of the navigation. */
export const SECTIONS: Section[] = [
  await import("../microscopes/sections.js"),
  await import("../flights/sections.js"),
  await import("../maps/sections.js"),
  await import("../detection/sections.js"),
  await import("../fleet/sections.js"),
  await import("../log/sections.js"),
  await import("../access/sections.js"),
].flatMap((area) => area.SECTIONS);
