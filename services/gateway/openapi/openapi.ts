import type { Limits } from "#infra/input/limits.js";
import type { Schema } from "#infra/input/schema.js";
import { VERSION } from "#infra/process/version.js";
import { STANDARD_FRAMES } from "#infra/sse/frame-schemas.js";
import { encodeFrame } from "#infra/sse/frames.js";
import { type Route, withLimits } from "../api/route.js";
import { Problem } from "../api/schemas.js";
import type { ServedRoute } from "../http/contract.js";
import { problemOf } from "../http/problems.js";
import { type JsonSchema, jsonSchemaOf, withReferences } from "./json-schema.js";

type Content = Record<string, { schema: JsonSchema; example?: unknown; "x-frames"?: Record<string, JsonSchema> }>;

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required: boolean;
  schema: JsonSchema;
}

export interface Operation {
  operationId: string;
  tags: string[];
  summary?: string;
  description: string;
  security?: Record<string, string[]>[];
  "x-roles": readonly string[];
  parameters: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface OpenApi {
  openapi: string;
  info: { title: string; version: string; description: string };
  paths: Record<string, Record<string, Operation>>;
  components: object;
  security: Record<string, string[]>[];
}

const KEY_SCHEMES: Record<string, string[]>[] = [{ bearer: [] }, { apiKey: [] }, { basic: [] }];

const BYTES: JsonSchema = { type: "string", format: "binary" };

/** Converts a schema, and refers to the components for its named parts. */
type Refer = (schema: Schema<unknown>) => JsonSchema;

export function openApiOf(routes: ServedRoute[], limits: Limits): OpenApi {
  const [paths, schemas]: [OpenApi["paths"], Record<string, JsonSchema>] = [{}, {}];
  const refer: Refer = (schema) => withReferences(jsonSchemaOf(schema), schemas);
  for (const route of routes) {
    const [method = "", path = ""] = route.name.replace(/:(\w+)/g, "{$1}").split(" ");
    paths[path] = { ...paths[path], [method.toLowerCase()]: operationOf(route, limits, refer) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Fieldcast",
      version: VERSION,
      description:
        "Send a key as `Authorization: Bearer KEY`. Errors are RFC 9457 problems whose `detail` names the cause.",
    },
    paths,
    security: KEY_SCHEMES,
    components: {
      schemas,
      securitySchemes: {
        bearer: { type: "http", scheme: "bearer" },
        apiKey: { type: "apiKey", in: "header", name: "X-API-Key" },
        basic: { type: "http", scheme: "basic", description: "The key is the password." },
        accessToken: { type: "apiKey", in: "query", name: "access_token" },
      },
    },
  };
}

function operationOf(route: ServedRoute, limits: Limits, refer: Refer): Operation {
  const { name, heading = "", summary, details, allow, status = 200, frames, form, upload, examples } = route;
  const roles = allow === "anyone" ? [] : [...allow, "admin"];
  const body = withLimits(route.body, limits);
  const bodySchema = body && jsonSchemaOf(body);
  const uploadBody = upload
    ? { required: true, content: { [upload]: { schema: BYTES, example: "(the file)" } } }
    : undefined;
  const successes = [status]
    .flat()
    .map((code) => [
      code,
      { description: summary, content: [204, 304].includes(code) ? undefined : contentOf(route, refer) },
    ]);
  return {
    operationId: name.replace(/^\w+ /, (method) => method.toLowerCase()).replace(/[^a-z0-9]+/gi, "_"),
    tags: [heading],
    summary,
    description: [details, allow === "anyone" ? "Needs no key." : `Roles: ${roles.join(", ")}.`]
      .filter(Boolean)
      .join(" "),
    security: allow === "anyone" ? [] : frames && [...KEY_SCHEMES, { accessToken: [] }],
    "x-roles": roles,
    parameters: parametersOf(route, limits),
    requestBody:
      uploadBody ??
      (bodySchema && {
        required: bodySchema.required?.length !== 0,
        content: {
          ...(form && { "multipart/form-data": { schema: formSchemaOf(form) } }),
          "application/json": { schema: bodySchema, example: examples?.body },
        },
      }),
    responses: { ...problemResponsesOf(route, refer), ...Object.fromEntries(successes) },
  };
}

function contentOf({ answer, frames, files = [], examples = {} }: Route, refer: Refer): Content {
  if (frames) {
    const { id, event, data } = examples.frame ?? {};
    const example = encodeFrame({ id, event: event === "message" ? undefined : event, data });
    const schemas = Object.entries({ ...STANDARD_FRAMES, ...frames }).map(([name, schema]) => [name, refer(schema)]);
    return { "text/event-stream": { schema: { type: "string" }, example, "x-frames": Object.fromEntries(schemas) } };
  }
  const fileExample = (answer ? undefined : examples.answer) ?? "(the file)";
  const types = files.map((type) => [type, { schema: BYTES, example: fileExample }]);
  const jsonType = files.find((type) => type.endsWith("json")) ?? "application/json";
  const json = answer && { [jsonType]: { schema: refer(answer), example: examples.answer } };
  return { ...json, ...Object.fromEntries(types), ...json };
}

function formSchemaOf({ files, json }: NonNullable<Route["form"]>): JsonSchema {
  const parts = Object.entries(json).map(([name, schema]) => [name, jsonSchemaOf(schema)]);
  const required = Object.keys(json).filter((name) => !/^(optional|nullish)$/.test(json[name]?.type ?? ""));
  return {
    type: "object",
    properties: { [files]: { type: "array", items: BYTES }, ...Object.fromEntries(parts) },
    required: [files, ...required],
  };
}

function parametersOf(route: ServedRoute, limits: Limits): Parameter[] {
  const text = (name: string, place: Parameter["in"]): Parameter => ({
    name,
    in: place,
    required: place === "path",
    schema: { type: "string" },
  });
  const query = withLimits(route.query, limits);
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query) : {};
  return [
    ...[...route.name.matchAll(/:(\w+)/g)].map(([, name = ""]) => text(name, "path")),
    ...Object.entries(properties).map(([name, schema]) => ({
      ...text(name, "query"),
      required: required.includes(name),
      schema,
    })),
    ...(route.frames ? [text("Last-Event-ID", "header"), text("last_event_id", "query")] : []),
    ...(route.name.startsWith("POST ") ? [text("Idempotency-Key", "header")] : []),
  ];
}

/** What each status that refuses a request means on this route. */
export function refusalsOf({
  name,
  allow,
  body,
  invalidStatus = 400,
  refusals,
}: ServedRoute): Partial<Record<number, string>> {
  return {
    [invalidStatus]: "The request is not valid; `detail` names the field.",
    ...(body && { 413: "The body is too large." }),
    ...(name.startsWith("POST ") && { 409: "The `Idempotency-Key` was used for a different request." }),
    ...(allow !== "anyone" && {
      401: "The key is missing or not valid.",
      403: "The key's role may not do this.",
      429: "The key has made too many requests, or added too much to the log.",
      503: "The log or the database is unreachable, or the disk is full; try again after `Retry-After` seconds.",
    }),
    ...refusals,
  };
}

function problemResponsesOf(route: ServedRoute, refer: Refer): Operation["responses"] {
  const schema = refer(route.problem ?? Problem);
  return Object.fromEntries(
    Object.entries(refusalsOf(route)).map(([status, description = ""]) => [
      status,
      {
        description,
        content: { "application/problem+json": { schema, example: problemOf(Number(status), description) } },
      },
    ]),
  );
}
