import type { Section } from "../frame/section.js";
import { Access } from "./access.js";

export const SECTIONS: Section[] = [
  {
    name: "access",
    icon: "M5 8a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM7.1 8.9L13.5 2.5M11 5l2 2",
    role: "admin",
    views: { access: () => <Access /> },
  },
];
