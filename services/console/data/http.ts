import { login, signOut } from "./login.js";

export class RequestError extends Error {
  /** 0 if the server did not answer. */
  readonly status: number;
  readonly retryAfterMs: number;

  constructor(detail: string, status: number, retryAfterMs = 0) {
    super(detail);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }

  get isTransient(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export interface Ask {
  /** Sent as JSON, unless it is a form. */
  body?: unknown;
  signal?: AbortSignal;
}

/** A path with each value made safe as one of its parts. */
export function route(texts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: texts }, ...values.map(encodeURIComponent));
}

/** Gives a successful response, or throws the server's `detail`. A login that the server no longer knows is ended. */
export async function send(method: string, path: string, { body, signal }: Ask = {}): Promise<Response> {
  const { credential } = login.value;
  const isJson = body !== undefined && !(body instanceof FormData);
  const response = await fetch(`.${path}`, {
    method,
    signal,
    body: isJson ? JSON.stringify(body) : body,
    headers: {
      // A pasted key may hold characters that no header can. It is then refused like any wrong one.
      ...(credential && { authorization: `Bearer ${credential.replace(/[^ -~]/g, "?")}` }),
      ...(isJson && { "content-type": "application/json" }),
    },
  }).catch(unreachable);
  if (response.ok) return response;
  const { status, statusText, headers } = response;
  const problem: { detail?: string; errorMessage?: string } | null = await response.json().catch(() => null);
  const detail = problem?.detail ?? problem?.errorMessage ?? `The server answered ${status} ${statusText}.`;
  if (status === 401 && credential && credential === login.value.credential) signOut(detail);
  throw new RequestError(detail, status, Number(headers.get("retry-after")) * 1000 || 0);
}

export async function ask<Answer>(method: string, path: string, options?: Ask): Promise<Answer> {
  const response = await send(method, path, options);
  return response.status === 204 ? (undefined as Answer) : response.json().catch(unreachable);
}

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
  throw new RequestError("The server cannot be reached.", 0);
}
