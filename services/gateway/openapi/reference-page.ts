import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import { curlOf } from "./curl.js";
import type { JsonSchema } from "./json-schema.js";
import type { OpenApi, Operation } from "./openapi.js";

type Html = ReturnType<typeof html>;

const STYLE = `
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --accent: light-dark(#0b5cad, #7db8f5); }
html { background: light-dark(#fff, #121212); color: light-dark(#111, #eee); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin: 2rem 0 .5rem; } h4 { margin: 1rem 0 .25rem; } a { color: var(--accent); } nav a { margin-right: 1rem; }
details { border-top: 1px solid var(--line); } details[open] { padding-bottom: 1rem; }
summary { cursor: pointer; padding: .45rem 0; overflow-wrap: anywhere; } summary span { opacity: .75; margin-left: .5rem; }
summary b { display: inline-block; width: 4.2rem; color: var(--accent); }
code, pre, summary b { font: 13px/1.45 ui-monospace, monospace; } summary b { font-weight: 700; }
pre { background: var(--soft); padding: .75rem; border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere; margin: .25rem 0; }
.command { user-select: all; cursor: pointer; } p[id] { scroll-margin-top: 3rem; }
td { padding: .1rem 1.25rem .1rem 0; vertical-align: top; }`;

/** The page has no script, and may load nothing. */
export const REFERENCE_POLICY = `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'`;

/** `origin` becomes part of commands, so it must hold nothing that a shell would act on. */
export function referencePage({ info, paths }: OpenApi, origin: string): Html {
  const areas = new Map<string, Html[]>();
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      const [area = ""] = operation.tags;
      areas.set(area, [...(areas.get(area) ?? []), entry(method.toUpperCase(), path, operation, origin)]);
    }
  }
  return html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
    <title>${info.title} API</title><style>${raw(STYLE)}</style>
    <h1>${info.title} API <small>${info.version}</small></h1>
    <p>${prose(info.description)} The same as <a href="openapi.json">OpenAPI</a>.</p>
    <p>Click a command to select it. Set <code>FIELDCAST_KEY</code> first, and any other variable that it names. Back to <a href="./">the console</a>.</p>
    <nav>${[...areas.keys()].map((area) => html`<a href="#${area}">${area}</a> `)}</nav>
    ${[...areas].map(([area, entries]) => html`<h2 id="${area}">${area}</h2>${entries}`)}</html>`;
}

function entry(method: string, path: string, operation: Operation, origin: string): Html {
  const { operationId, summary, description, parameters, requestBody, responses } = operation;
  const request = requestBody?.content["application/json"];
  const { properties = {}, required = [] } = request?.schema ?? {};
  const inputs = [
    ...parameters.filter((one) => one.in !== "path").map((one) => row(one.name, one.in, one.schema, one.required)),
    ...Object.entries(properties).map(([name, schema]) => row(name, "body", schema, required.includes(name))),
  ];
  const [[status, success] = [], ...others] = Object.entries(responses);
  return html`<details><summary><b>${method}</b><code>${path}</code><span>${summary}</span></summary>
    <p id="${operationId}">${prose(description)} <a href="#${operationId}">Link to this route</a></p><table>${inputs}</table>
    <pre class="command">${curlOf(method, path, operation, origin)}</pre>
    <h4>${status}</h4>${example(Object.values(success?.content ?? {})[0]?.example)}
    <table>${others.map(([code, other]) => html`<tr><td>${code}<td>${prose(other.description)}`)}</table></details>`;
}

function row(name: string, place: string, schema: JsonSchema, isRequired: boolean): Html {
  return html`<tr><td><code>${name}</code><td>${place}${isRequired ? ", required" : ""}<td>${typeOf(schema)}`;
}

function typeOf({ type, enum: choices, anyOf }: JsonSchema): string {
  const names = anyOf?.map(typeOf) ?? choices ?? [type ?? "any"].flat();
  return [...new Set(names)].filter((name) => name !== "null" && name !== "").join(" | ");
}

function example(value: unknown): Html | undefined {
  return value === undefined
    ? undefined
    : html`<pre>${typeof value === "string" ? value : JSON.stringify(value, null, 2)}</pre>`;
}

/** Text between backticks is code. */
function prose(text: string): Html[] {
  return text.split("`").map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : html`${part}`));
}
