// Loaded into each server that a test starts. It checks all that the server sends, whoever asked, and notes each breach.
import { subscribe } from "node:diagnostics_channel";
import { appendFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Writable } from "node:stream";
import { createParser } from "eventsource-parser";
import type { Route } from "#services/gateway/api/route.js";
import { breachInAnswer, breachInFrame, loadApi } from "./contract.js";

const REPORT = new URL(import.meta.url).searchParams.get("report") ?? "";
// The server's child processes have no use for this.
process.execArgv = process.execArgv.filter((argument) => !argument.includes(import.meta.url));

const ROUTES = Object.entries(await loadApi()).map(([name, route]) => ({
  name,
  route,
  pattern: new RegExp(`^${name.replace(/:\w+/g, "[^/]+")}$`),
}));
const noted = new Set<string>();

function note(name: string, breach: string | undefined): void {
  const line = `${name}: ${breach}\n`;
  if (breach && !noted.has(line)) appendFileSync(REPORT, line);
  noted.add(line);
}

/** Shows `listener` each chunk that is given to the method. Returns a function that ends that. */
function tap(stream: Writable, method: "write" | "end", listener: (chunk: Uint8Array) => void): () => void {
  const original = stream[method];
  Reflect.set(stream, method, (...args: unknown[]) => {
    const [chunk] = args;
    if (typeof chunk === "string" || chunk instanceof Uint8Array)
      listener(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
    return Reflect.apply(original, stream, args);
  });
  return () => Reflect.set(stream, method, original);
}

/** Frames go straight to the socket. To the parser, the headers and the chunks' sizes between them are unknown fields. */
function checkFrames(name: string, route: Route, response: ServerResponse): void {
  const parser = createParser({
    onEvent: ({ event = "message", data }) => note(name, breachInFrame(route, event, data)),
  });
  const decoder = new TextDecoder();
  response.once(
    "close",
    tap(response.req.socket, "write", (chunk) => parser.feed(decoder.decode(chunk, { stream: true }))),
  );
}

subscribe("http.server.request.start", (message) => {
  const { request, response } = message as {
    request: IncomingMessage;
    response: ServerResponse & { _header?: string };
  };
  const asked = `${request.method} ${request.url?.split("?")[0]}`;
  const { name = "", route } = ROUTES.find(({ pattern }) => pattern.test(asked)) ?? {};
  if (!route) return;
  if (route.frames) checkFrames(name, route, response);
  // Headers that were given to `writeHead` can be read only from the text that Node made of them.
  const contentType = (): string => /^content-type: *([^;\r]*)/im.exec(response._header ?? "")?.[1] ?? "";
  // A route that answers JSON may also offer a JSON file, such as COCO, which has a shape of its own.
  const isFile = () =>
    route.files?.includes("application/json") && /^content-disposition:/im.test(response._header ?? "");
  const isJson = (): boolean => contentType().endsWith("json") && !isFile();
  const chunks: Uint8Array[] = [];
  for (const method of ["write", "end"] as const)
    tap(response, method, (chunk) => (!response.headersSent || isJson()) && chunks.push(chunk));
  response.once("finish", () => {
    const body = isJson() ? Buffer.concat(chunks).toString() : undefined;
    // A process without the gateway's role has few of the routes.
    if (response.statusCode === 404 && body?.includes("There is no route")) return;
    note(name, breachInAnswer({ ...route, name }, { status: response.statusCode, contentType: contentType(), body }));
  });
});
