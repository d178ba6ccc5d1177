import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from "jose";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { fetch } from "../http/fetch.js";
import { check } from "../input/schema.js";
import { pause, shareFresh } from "../process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "../process/worker.js";
import type { Logger } from "../telemetry/logger.js";

const ANSWER_WITHIN_MS = 3000;
const MAX_DOCUMENT_BYTES = 2 ** 20;
/** However many tokens name an unknown key, the issuer is asked no more often than this. */
const ASK_EVERY_MS = 1000;
const RETRY_MS = 5000;

const Discovery = v.object({ issuer: v.string(), jwks_uri: v.pipe(v.string(), v.url()) });

/** An issuer's public keys. Unlike jose's remote set, it keeps the last ones for as long as the issuer is away. */
export interface SigningKeys extends Worker {
  /** Refuses as `unavailable` if only the issuer could tell, and it does not answer. */
  keyFor: JWTVerifyGetKey;
  /** Whether the last attempt to fetch them failed. */
  isFailing(): boolean;
}

/** People write an issuer with a closing slash and without. */
export function isSameIssuer(one: string, other: string): boolean {
  return one.replace(/\/$/, "") === other.replace(/\/$/, "");
}

export function watchSigningKeys(issuer: string, refreshMs: number, logger: Logger): SigningKeys {
  const tasks = createTaskGroup();
  let known: JWTVerifyGetKey | undefined;
  let isFailing = false;
  let askedAtMs = -Infinity;

  const refresh = shareFresh(async () => {
    await pause(Math.max(0, askedAtMs + ASK_EVERY_MS - performance.now()), tasks.signal);
    askedAtMs = performance.now();
    try {
      known = createLocalJWKSet(await fetchKeys(issuer, tasks.signal));
      isFailing = false;
      return known;
    } catch (error) {
      isFailing = true;
      throw error;
    }
  });
  repeat({ what: "fetch the OIDC issuer's keys", pauseMs: Math.min(RETRY_MS, refreshMs), logger, tasks }, async () => {
    if (isFailing || performance.now() - askedAtMs >= refreshMs) await refresh();
  });

  return {
    isFailing: () => isFailing,
    async keyFor(header, token) {
      try {
        if (known) return await known(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
      const fresh = await refresh().catch((cause: unknown) => {
        throw new Refusal("unavailable", "The token cannot be checked: its issuer's keys cannot be fetched.", {
          cause,
        });
      });
      return fresh(header, token);
    },
    stop: tasks.stop,
  };
}

async function fetchKeys(issuer: string, stopped: AbortSignal): Promise<JSONWebKeySet> {
  const url = `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
  const found = check(Discovery, await fetchJson(url, stopped), ["openid-configuration"]);
  if (!isSameIssuer(found.issuer, issuer))
    throw new Error(`The issuer calls itself ${found.issuer}; FIELDCAST_OIDC_ISSUER must be the same.`);
  if (![new URL(issuer).protocol, "https:"].includes(new URL(found.jwks_uri).protocol))
    throw new Error(`The issuer's keys must be at an https URL, not ${found.jwks_uri}.`);
  return (await fetchJson(found.jwks_uri, stopped)) as JSONWebKeySet;
}

async function fetchJson(url: string, stopped: AbortSignal): Promise<unknown> {
  stopped.throwIfAborted();
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(new Error(`${url} did not answer in time.`)), ANSWER_WITHIN_MS);
  stopped.addEventListener("abort", () => request.abort(), { signal: request.signal });
  try {
    const response = await fetch(url, { signal: request.signal, redirect: "error" });
    if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
    const chunks: Uint8Array[] = [];
    let sizeBytes = 0;
    for await (const chunk of response.body ?? []) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_DOCUMENT_BYTES) throw new Error(`${url} sent more than ${MAX_DOCUMENT_BYTES} bytes.`);
      chunks.push(chunk);
    }
    return JSON.parse(Buffer.concat(chunks).toString());
  } finally {
    clearTimeout(timer);
    request.abort();
  }
}
