import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import { authorizationOf, outsideTokenOf } from "../../access/identify.js";
import { headerOf, type RequestContext } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Jobs } from "../commands/media.js";
import { NO_MODEL } from "../inference/runner.js";
import { forgetTokens, saveTokens } from "../workers/tokens.js";
import { isAnyDetectorReady } from "../workers/worker.js";
import type { RouteServices } from "./services.js";

/** Returns the token, unless it is or looks like a Fieldcast credential, which must never be passed on. */
async function checkOutsideToken(
  { keys }: RouteServices,
  c: RequestContext,
  token?: string,
): Promise<string | undefined> {
  const credentials = [headerOf(c, "x-api-key"), outsideTokenOf(c) ? undefined : authorizationOf(c).value];
  if (!token || token.startsWith("fc_") || credentials.includes(token)) return undefined;
  if (!/^[!-~]+$/.test(token)) throw new Refusal("invalid", "A token must be ASCII, with no spaces.");
  return (await keys.holderOf(token)) ? undefined : token;
}

export async function startJob(
  services: RouteServices,
  c: RequestContext,
  { jobs, id, config }: { jobs: Jobs; id: string; config: DetectionConfig },
): Promise<void> {
  const { store, vault, runner, roles, availability } = services;
  if (!(runner.serving && roles.includes("detector")) && !(await isAnyDetectorReady(store.broker))) {
    const local = roles.includes("detector") ? (availability().errorMessage ?? NO_MODEL) : undefined;
    throw new Refusal("unavailable", local ?? "No process with the role detector has a model loaded.");
  }
  const tokens = {
    token: await checkOutsideToken(services, c, outsideTokenOf(c)),
    refreshToken: await checkOutsideToken(services, c, headerOf(c, "x-refresh-token")),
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
