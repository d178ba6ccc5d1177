import type { VNode } from "preact";
import type { Role } from "#domain/access/roles.js";

/** An entry in the navigation, with the views under it. */
export interface Section {
  name: string;
  /** The strokes of its icon, in a box of 16 by 16. */
  icon: string;
  /** Without this role, the navigation leaves it out. */
  role?: Role;
  /** The navigation leaves it out for a limited key. */
  needsFullKey?: true;
  /**
   * By the first part of the address, which is empty for the home page. Each is given the second part. The navigation
   * links to the first of them.
   */
  views: Record<string, (id?: string) => VNode | undefined>;
}
