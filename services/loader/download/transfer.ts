import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { createAgent } from "#infra/http/agent.js";
import { describeProxy, proxyFor } from "#infra/http/proxy.js";
import { messageOf } from "#infra/process/errors.js";
import { UpdateError } from "../events.js";

const MAX_REDIRECTS = 5;

export interface Transfer {
  url: string;
  /** How much of the object is here already. */
  fromByte: number;
  sizeBytes: number;
  /** False asks for the whole object, and passes over what is here. */
  useRange: boolean;
  stallMs: number;
  signal: AbortSignal;
  /** Asked for each hop of a redirect. */
  headersFor(url: URL): Record<string, string | undefined>;
  /** Takes the next bytes before any more are read, so that a cut loses none and memory stays flat. */
  write(bytes: Buffer): void;
}

/** The answer to `Range` was not the part asked for. */
export class WrongRange extends UpdateError {
  constructor(message: string) {
    super("paused", message);
  }
}

/** The URL is refused or unknown, as one that has expired is. */
export class Denied extends UpdateError {
  constructor(message: string) {
    super("paused", message);
  }
}

/** One try at the rest of an object. Errors name only the URL's origin, since the rest may be signed. */
export async function transfer(wanted: Transfer): Promise<void> {
  let url = new URL(wanted.url);
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const response = await get(url, wanted);
    try {
      const { statusCode = 0, headers } = response;
      if (![301, 302, 303, 307, 308].includes(statusCode)) return await receive(response, url.origin, wanted);
      const next = headers.location && URL.canParse(headers.location, url.href) && new URL(headers.location, url);
      if (!next || !/^https?:$/.test(next.protocol))
        throw new UpdateError("paused", `${url.origin} redirected to no http or https URL.`);
      url = next;
    } finally {
      response.destroy();
    }
  }
  throw new UpdateError("paused", `${url.origin} redirected more than ${MAX_REDIRECTS} times.`);
}

function get(url: URL, { fromByte, useRange, stallMs, signal, headersFor }: Transfer): Promise<IncomingMessage> {
  // No If-Range: the signed hash says whether the parts belong together, and mirrors' ETags differ.
  const range = useRange && fromByte > 0 ? { range: `bytes=${fromByte}-` } : {};
  const headers = { "accept-encoding": "identity", ...range, ...headersFor(url) };
  return new Promise((resolve, reject) => {
    let answer: IncomingMessage | undefined;
    const options = { headers, signal, agent: createAgent(url), timeout: stallMs };
    const request = (url.protocol === "https:" ? https : http).get(url, options, (response) => {
      answer = response;
      resolve(response);
    });
    request.on("timeout", () => (answer ?? request).destroy(new Error(`silence for ${stallMs / 1000} s`)));
    request.on("error", (error) =>
      reject(new UpdateError("paused", `No answer from ${url.origin}: ${messageOf(error)}.`)),
    );
  });
}

function tooLong(sizeBytes: number): UpdateError {
  return new UpdateError("refused", `The object is longer than the ${sizeBytes} bytes that its manifest states.`);
}

/** Where in the object the body begins. */
function startOf({ statusCode, statusMessage, headers }: IncomingMessage, origin: string, wanted: Transfer): number {
  const { fromByte, sizeBytes } = wanted;
  if (statusCode === 416) throw new WrongRange(`${origin} has no byte ${fromByte} of the object.`);
  if (statusCode !== 200 && statusCode !== 206) {
    const proxy = proxyFor(new URL(origin));
    const problem = `${origin} answered ${statusCode} ${statusMessage}${proxy ? `, through ${describeProxy(proxy)}` : ""}.`;
    throw [400, 401, 403, 404, 410].includes(statusCode ?? 0)
      ? new Denied(problem)
      : new UpdateError("paused", problem);
  }
  const length = Number(headers["content-length"]);
  if (statusCode === 206) {
    const [, first, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(headers["content-range"] ?? "") ?? [];
    if (Number(first) === fromByte && (total === "*" || Number(total) === sizeBytes)) return fromByte;
    const given = headers["content-range"]?.slice(0, 80) ?? "missing";
    throw new WrongRange(
      `${origin} was asked for byte ${fromByte} on, of ${sizeBytes}; its Content-Range is ${given}.`,
    );
  }
  // A network's login page answers 200 to everything.
  if (/^text\/html/i.test(headers["content-type"] ?? "") && length !== sizeBytes)
    throw new UpdateError("paused", `${origin} answered with a web page, not the object.`);
  if (length > sizeBytes) throw tooLong(sizeBytes);
  return 0;
}

async function receive(response: IncomingMessage, origin: string, wanted: Transfer): Promise<void> {
  const { fromByte, sizeBytes, write } = wanted;
  let position = startOf(response, origin, wanted);
  let cause = "the body ended early";
  await new Promise<void>((resolve, reject) => {
    response.on("data", (chunk: Buffer) => {
      try {
        if (position + chunk.length > sizeBytes) throw tooLong(sizeBytes);
        if (position + chunk.length > fromByte) write(chunk.subarray(Math.max(0, fromByte - position)));
        position += chunk.length;
      } catch (error) {
        response.removeAllListeners("data");
        reject(error);
      }
    });
    response.on("close", resolve).on("error", (error) => {
      cause = (error as NodeJS.ErrnoException).code === "ECONNRESET" ? "the connection was cut" : messageOf(error);
    });
  });
  if (position < sizeBytes)
    throw new UpdateError(
      "paused",
      `The download from ${origin} stopped at byte ${position} of ${sizeBytes}: ${cause}.`,
    );
}
