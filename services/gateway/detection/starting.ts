import { randomUUID } from "node:crypto";
import type { MiddlewareHandler } from "hono";
import { Refusal } from "#domain/decision.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import type { Jobs } from "../../detector/commands.js";
import { NO_MODEL } from "../../detector/inference/runner.js";
import { forgetTokens, saveTokens } from "../../detector/jobs/tokens.js";
import { isAnyDetectorReady } from "../../detector/jobs/worker.js";
import { type Env, headerOf, type RequestContext } from "../context.js";
import { originOf } from "../http/origin.js";
import type { RouteKit } from "./route-kit.js";

const CALLERS_TOKEN = Symbol();
type Incoming = RequestContext["env"]["incoming"] & { [CALLERS_TOKEN]?: string };

/** Goes before `allow`. Beside an `X-API-Key`, a bearer token is the caller's for the outside service, and no key. */
export const setTokenAside: MiddlewareHandler<Env> = (c, next) => {
  const incoming: Incoming = c.env.incoming;
  const [, token] = /^bearer\s+(\S+)/i.exec(headerOf(c, "authorization") ?? "") ?? [];
  if (token && headerOf(c, "x-api-key")) {
    incoming[CALLERS_TOKEN] = token;
    delete incoming.headers.authorization;
  }
  return next();
};

/** Undefined if the token is one that opens Fieldcast, or looks like one. */
async function unlessOwn({ keys }: RouteKit, c: RequestContext, token?: string): Promise<string | undefined> {
  const credentials = [headerOf(c, "x-api-key"), headerOf(c, "authorization")?.split(/\s+/)[1]];
  if (!token || token.startsWith("fc_") || credentials.includes(token)) return undefined;
  if (!/^[!-~]+$/.test(token)) throw new Refusal("invalid", "A token must be ASCII, with no spaces.");
  return (await keys.holderOf(token)) ? undefined : token;
}

export async function startJob(
  kit: RouteKit,
  c: RequestContext,
  { jobs, id, config }: { jobs: Jobs; id: string; config: DetectionConfig },
): Promise<void> {
  const { store, vault, runner, roles, availability } = kit;
  if (!(runner.serving && roles.includes("detector")) && !(await isAnyDetectorReady(store.broker))) {
    const local = roles.includes("detector") ? (availability().errorMessage ?? NO_MODEL) : undefined;
    throw new Refusal("unavailable", local ?? "No process with the role detector has a model loaded.");
  }
  const tokens = {
    token: await unlessOwn(kit, c, (c.env.incoming as Incoming)[CALLERS_TOKEN]),
    refreshToken: await unlessOwn(kit, c, headerOf(c, "x-refresh-token")),
  };
  const origin = originOf(c);
  const tokensId = (tokens.token ?? tokens.refreshToken) && randomUUID();
  if (tokensId) await saveTokens(vault, tokensId, tokens);
  let isUsed = false;
  try {
    isUsed = (await jobs.start(id, config, origin, tokensId)) === tokensId;
  } catch (error) {
    // After an outage the job may have been stored all the same.
    isUsed = error instanceof Refusal && error.kind === "unavailable";
    throw error;
  } finally {
    if (!isUsed) await forgetTokens(vault, tokensId);
  }
}
