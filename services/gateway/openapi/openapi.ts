import { toJsonSchema } from "@valibot/to-json-schema";
import { isJsonObject } from "#domain/json.js";
import type { Schema } from "#infra/input/schema.js";
import { VERSION } from "#infra/process/version.js";
import { EVENT_STREAM, type RouteContract } from "../http/contract.js";
import { problemOf } from "../http/problems.js";

export interface JsonSchema {
  type?: string | string[];
  format?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  $ref?: string;
}

type Content = Record<string, { schema: JsonSchema; example?: unknown }>;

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
  requestBody?: { content: Content };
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

export function openApiOf(routes: RouteContract[]): OpenApi {
  const paths: OpenApi["paths"] = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, "{$1}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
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
      schemas: { Problem: shapeOf(problemOf(400, "")) },
      securitySchemes: {
        bearer: { type: "http", scheme: "bearer" },
        apiKey: { type: "apiKey", in: "header", name: "X-API-Key" },
        basic: { type: "http", scheme: "basic", description: "The key is the password." },
        accessToken: { type: "apiKey", in: "query", name: "access_token" },
      },
    },
  };
}

function operationOf(route: RouteContract): Operation {
  const {
    method,
    path,
    area = "",
    summary,
    details,
    access = [],
    status = 200,
    answer,
    contentType = "application/json",
  } = route;
  const roles = access === "public" ? [] : [...access, "admin"];
  const success = {
    description: summary ?? "",
    content: answer === undefined ? undefined : { [contentType]: { schema: shapeOf(answer), example: answer } },
  };
  const streamSchemes = contentType === EVENT_STREAM ? [...KEY_SCHEMES, { accessToken: [] }] : undefined;
  return {
    operationId: `${method.toLowerCase()}${path.replace(/[^a-z0-9]+/gi, "_")}`,
    tags: [area],
    summary,
    description: [details, access === "public" ? "Needs no key." : `Roles: ${roles.join(", ")}.`]
      .filter(Boolean)
      .join(" "),
    security: access === "public" ? [] : streamSchemes,
    "x-roles": roles,
    parameters: parametersOf(route),
    requestBody: route.body && {
      content: {
        ...(route.form && { "multipart/form-data": { schema: formSchemaOf(route.form) } }),
        "application/json": { schema: jsonSchemaOf(route.body), example: route.request },
      },
    },
    responses: { [status]: success, ...refusalsOf(route) },
  };
}

function formSchemaOf({ files, json }: NonNullable<RouteContract["form"]>): JsonSchema {
  const properties: Record<string, JsonSchema> = {
    [files]: { type: "array", items: { type: "string", format: "binary" } },
    ...Object.fromEntries(Object.entries(json).map(([name, schema]) => [name, jsonSchemaOf(schema)])),
  };
  return { type: "object", properties, required: Object.keys(properties) };
}

function parametersOf({ method, path, query, contentType }: RouteContract): Parameter[] {
  const text = (name: string, place: Parameter["in"]): Parameter => ({
    name,
    in: place,
    required: place === "path",
    schema: { type: "string" },
  });
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query) : {};
  return [
    ...[...path.matchAll(/:(\w+)/g)].map(([, name = ""]) => text(name, "path")),
    ...Object.entries(properties).map(([name, schema]) => ({
      ...text(name, "query"),
      required: required.includes(name),
      schema,
    })),
    ...(contentType === EVENT_STREAM ? [text("Last-Event-ID", "header"), text("last_event_id", "query")] : []),
    ...(method === "POST" ? [text("Idempotency-Key", "header")] : []),
  ];
}

function refusalsOf({ access, body, isSmartem, refusals }: RouteContract): Operation["responses"] {
  if (access === "public") return {};
  const all = {
    [isSmartem ? 422 : 400]: "The request is not valid; `detail` names the field.",
    401: "The key is missing or not valid.",
    403: "The key's role may not do this.",
    ...(body && { 413: "The body is too large." }),
    429: "The key has made too many requests.",
    503: "The log or the database is unreachable; try again after `Retry-After` seconds.",
    ...refusals,
  };
  const schema = { $ref: "#/components/schemas/Problem" };
  return Object.fromEntries(
    Object.entries(all).map(([status, description]) => [
      status,
      {
        description,
        content: { "application/problem+json": { schema, example: problemOf(Number(status), description) } },
      },
    ]),
  );
}

function jsonSchemaOf(schema: Schema<unknown>): JsonSchema {
  const {
    $schema: _,
    $defs = {},
    ...converted
  } = toJsonSchema(schema, {
    errorMode: "ignore",
    typeMode: "input",
    overrideSchema: ({ valibotSchema }) => (valibotSchema.type === "custom" ? { type: "object" } : undefined),
  });
  // A reference would resolve against the whole document, so what it names is put in its place.
  const inlined = (_: string, value: JsonSchema | null): unknown =>
    value?.$ref ? $defs[value.$ref.replace("#/$defs/", "")] : value;
  return JSON.parse(JSON.stringify(converted, inlined));
}

/** The schema that an example implies. It says nothing of what is null there, and lets any other field be null. */
function shapeOf(example: unknown, mayBeNull = false): JsonSchema {
  const type = (name: string): string | string[] => (mayBeNull ? [name, "null"] : name);
  if (example === null || example === undefined) return {};
  if (Array.isArray(example)) return { type: type("array"), items: shapeOf(example[0]) };
  if (!isJsonObject(example)) return { type: type(typeof example) };
  return {
    type: type("object"),
    properties: Object.fromEntries(Object.entries(example).map(([name, value]) => [name, shapeOf(value, true)])),
  };
}
