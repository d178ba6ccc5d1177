import type { Answer, RouteName } from "../../client/api.js";
import { type Arguments, addressOf, type Client, clientOver } from "../../client/client.js";
import { RequestError, refusalOf } from "../../client/errors.js";
import type { RequestOptions, Transport } from "../../client/transport.js";
import { login, signOut } from "./login.js";

/** The address of a GET, which carries the type of its answer. */
export type Path<Value = unknown> = string & { readonly answer?: Value };

export function pathTo<Name extends RouteName & `GET ${string}`>(
  name: Name,
  ...[input]: Arguments<Name>
): Path<Answer<Name>> {
  return addressOf(name, input as object)[1];
}

/** Gives a successful response, or throws the server's `detail`. A login that the server no longer knows is ended. */
async function send(
  method: string,
  path: string,
  { body, headers: given, signal }: RequestOptions = {},
): Promise<Response> {
  const { credential } = login.value;
  const isJson = body !== undefined && !(body instanceof FormData);
  const response = await fetch(`.${path}`, {
    method,
    signal,
    body: isJson ? JSON.stringify(body) : body,
    headers: {
      ...given,
      // A pasted key may hold characters that no header can. It is then refused like any wrong one.
      ...(credential && { authorization: `Bearer ${credential.replace(/[^ -~]/g, "?")}` }),
      ...(isJson && { "content-type": "application/json" }),
    },
  }).catch(unreachable);
  if (response.ok) return response;
  const { status, statusText, headers } = response;
  const [page, retryAfter] = [await response.text().catch(() => "{}"), headers.get("retry-after")];
  const refusal = refusalOf({ from: "The server", status, statusText, body: page, retryAfter });
  if (status === 401 && credential && credential === login.value.credential) signOut(refusal.message);
  throw refusal;
}

/** A browser's `fetch` has no limit on silence, so this keeps one. */
async function open(
  method: string,
  path: string,
  { signal, silenceMs, ...options }: RequestOptions,
): ReturnType<Transport["open"]> {
  const silent = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => silent.abort(), silenceMs);
  let watchdog = watch();
  const { status, body } = await send(method, path, {
    ...options,
    signal: AbortSignal.any([silent.signal, signal ?? silent.signal]),
  });
  async function* chunks(reader: ReadableStreamDefaultReader<Uint8Array> | undefined): AsyncGenerator<Uint8Array> {
    for (;;) {
      const chunk = await reader?.read().catch(unreachable);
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
  const href = URL.createObjectURL(await fetchBlob(path));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function unreachable(): never {
  throw new RequestError("The server cannot be reached.");
}
