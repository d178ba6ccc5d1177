import type { Answer, Input, RouteName } from "../../client/api.js";
import { type Arguments, addressOf, type Client, clientOver } from "../../client/client.js";
import { RequestError, refusalOf } from "../../client/errors.js";
import type { RequestOptions, Transport } from "../../client/transport.js";
import { login, signOut, untilSignOut } from "./login.js";

/** The address of a GET, which carries the type of its answer. */
export type Path<Value = unknown> = string & { readonly answer?: Value };

export function pathTo<Name extends RouteName & `GET ${string}`>(
  name: Name,
  ...[input]: Arguments<Name>
): Path<Answer<Name>> {
  return addressOf(name, input as object)[1];
}

/** Gives a successful response, or throws the server's `detail`. */
async function send(
  method: string,
  path: string,
  { body, headers: given, signal }: RequestOptions = {},
): Promise<Response> {
  const { credential } = login.value;
  const isJson = body !== undefined && !(body instanceof FormData);
  const response = await fetch(`.${path}`, {
    method,
    signal: credential ? AbortSignal.any([untilSignOut(), ...(signal ? [signal] : [])]) : signal,
    // The browser's cache outlasts a login.
    cache: "no-store",
    body: isJson ? JSON.stringify(body) : body,
    headers: { ...given, ...authorizationOf(credential), ...(isJson && { "content-type": "application/json" }) },
  }).catch(unreachable);
  if (response.ok) return response;
  const { status, statusText, headers } = response;
  const [page, retryAfter] = [await response.text().catch(() => "{}"), headers.get("retry-after")];
  throw refusalFor(credential, { status, statusText, body: page, retryAfter });
}

/** A pasted key may hold characters that no header can. It is then refused like any wrong one. */
function authorizationOf(credential?: string): Record<string, string> {
  return credential ? { authorization: `Bearer ${credential.replace(/[^ -~]/g, "?")}` } : {};
}

/** A login that the server no longer knows is ended. */
function refusalFor(
  credential: string | undefined,
  answer: Omit<Parameters<typeof refusalOf>[0], "from">,
): RequestError {
  const refusal = refusalOf({ from: "The server", ...answer });
  if (answer.status === 401 && credential && credential === login.value.credential) signOut(refusal.message);
  return refusal;
}

/** Sends a file as the body. `fetch` cannot tell how far that has come. */
export function upload<Name extends RouteName>(
  name: Name,
  input: Omit<Input<Name>, "body">,
  file: File,
  onProgress?: (share: number) => void,
): Promise<Answer<Name>> {
  const [[method, path], { credential }, request] = [addressOf(name, input), login.value, new XMLHttpRequest()];
  request.open(method, `.${path}`);
  for (const header of Object.entries(authorizationOf(credential))) request.setRequestHeader(...header);
  request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / (total || 1));
  untilSignOut().addEventListener("abort", () => request.abort());
  return new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(file);
  }).then(() => {
    const { status, statusText, responseText: body } = request;
    if (status === 0) unreachable();
    if (status >= 300) throw refusalFor(credential, { status, statusText, body, retryAfter: null });
    return JSON.parse(body);
  });
}

/** A stream that has carried nothing for too long. Unlike its end, that is never routine. */
export class Silence extends RequestError {}

/** A browser's `fetch` has no limit on silence, so this keeps one. */
async function open(
  method: string,
  path: string,
  { signal, silenceMs, ...options }: RequestOptions,
): ReturnType<Transport["open"]> {
  const silent = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => silent.abort(), silenceMs);
  let watchdog = watch();
  const broken = (error: unknown): never => {
    clearTimeout(watchdog);
    throw silent.signal.aborted ? new Silence("The server does not answer.") : error;
  };
  const { status, body } = await send(method, path, {
    ...options,
    signal: AbortSignal.any([silent.signal, signal ?? silent.signal]),
  }).catch(broken);
  async function* chunks(reader: ReadableStreamDefaultReader<Uint8Array> | undefined): AsyncGenerator<Uint8Array> {
    for (;;) {
      const chunk = await reader?.read().catch(unreachable).catch(broken);
      if (!chunk?.value) return;
      clearTimeout(watchdog);
      watchdog = watch();
      yield chunk.value;
    }
  }
  return { status, body: chunks(body?.getReader()) };
}

export const transport: Transport = {
  open,
  async request(method, path, options) {
    const response = await send(method, path, options);
    return response.status === 204 ? undefined : response.json().catch(unreachable);
  },
};

/** It repeats nothing: a person sees the failure, and views read again by themselves. */
export const api: Client = clientOver(transport, 0);

export async function fetchBlob(path: string, signal?: AbortSignal): Promise<Blob> {
  return (await send("GET", path, { signal })).blob().catch(unreachable);
}

/** A plain link cannot send the key. */
export async function download(path: string, fileName: string): Promise<void> {
  save(await fetchBlob(path), fileName);
}

export function save(contents: Blob, fileName: string): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function unreachable(): never {
  throw new RequestError("The server cannot be reached.");
}
