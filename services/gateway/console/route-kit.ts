import type { MiddlewareHandler } from "hono";
import type { Env } from "../context.js";
import { type Description, describe } from "../http/contract.js";

export const area = "The console";

/** An example of a list. */
export const EMPTY_PAGE = { items: [], next: null };

/** Describes a route that serves a view. */
export function forView(description: Omit<Description, "area" | "details">): MiddlewareHandler<Env> {
  return describe({
    area,
    details: "Its answer changes with the console, so programs should not rely on it.",
    ...description,
  });
}
