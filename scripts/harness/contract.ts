// Holds an answer, as it was sent, to the contract of its route.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as v from "valibot";
import type { Schema } from "#infra/input/schema.js";
import { STANDARD_FRAMES } from "#infra/sse/frame-schemas.js";
import type { Route, RouteTable } from "#services/gateway/api/route.js";
import { Problem } from "#services/gateway/api/schemas.js";
import type { ServedRoute } from "#services/gateway/http/contract.js";
import { refusalsOf } from "#services/gateway/openapi/openapi.js";
import { ROOT } from "./checkout.js";

/** The tables of all folders of services/ that have routes. */
export async function loadApi(): Promise<RouteTable> {
  const services = join(ROOT, "dist", "services");
  const files = readdirSync(services).map((folder) => join(services, folder, "routes", "api.js"));
  const modules = await Promise.all(files.filter(existsSync).map((file) => import(pathToFileURL(file).href)));
  return Object.assign({}, ...modules.map(({ API }) => API));
}

export interface SentAnswer {
  status: number;
  /** Without its parameters. */
  contentType: string;
  /** Kept only for JSON. */
  body?: string;
}

/** Says how the answer breaks the contract, if it does. */
export function breachInAnswer(route: ServedRoute, { status, contentType, body }: SentAnswer): string | undefined {
  if (![route.status ?? 200].flat().some((code) => code === status)) {
    if (status !== 500 && !(status in refusalsOf(route))) return `the status ${status} is not declared`;
    return body === undefined ? undefined : breachIn(route.problem ?? Problem, body);
  }
  if (status === 204 || status === 304) return undefined;
  if (route.answer && body !== undefined) return breachIn(route.answer, body);
  const types = [...(route.files ?? []), route.frames && "text/event-stream", route.answer && "application/json"];
  const isDeclared = types.some(
    (type) => type === contentType || (type?.endsWith("*") && contentType.startsWith(type.replace(/[*/]+$/, ""))),
  );
  return isDeclared ? undefined : `the content type ${contentType} is not declared`;
}

export function breachInFrame(route: Route, event: string, data: string): string | undefined {
  const frames: Route["frames"] = { ...STANDARD_FRAMES, ...route.frames };
  const breach = frames[event] ? breachIn(frames[event], data) : "it is not declared";
  return breach && `the frame ${event}: ${breach}`;
}

function breachIn(schema: Schema<unknown>, json: string): string | undefined {
  const sent: unknown = JSON.parse(json);
  const { success, output, issues } = v.safeParse(schema, sent, { abortEarly: true });
  if (!success) return `${v.getDotPath(issues[0]) ?? "the answer"}: ${issues[0].message}`;
  const extra = droppedField(sent, output);
  return extra && `the field ${extra} is not declared`;
}

/** A schema leaves out the fields that it does not know, which makes them easy to find. */
function droppedField(sent: unknown, checked: unknown): string | undefined {
  if (sent === checked || typeof sent !== "object" || sent === null) return undefined;
  for (const [name, value] of Object.entries(sent)) {
    // valibot never copies these from a record.
    if (["__proto__", "prototype", "constructor"].includes(name)) continue;
    if (!Object.hasOwn(Object(checked), name)) return name;
    const inner = droppedField(value, Object(checked)[name]);
    if (inner) return `${name}.${inner}`;
  }
  return undefined;
}
