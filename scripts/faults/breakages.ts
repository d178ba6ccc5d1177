// Spoils one line of the product as a process loads it, so that the product itself has no switch for that.
import type { InitializeHook, LoadHook } from "node:module";

interface Breakage {
  file: string;
  /** In the built JavaScript. */
  sound: string;
  spoilt: string;
}

export const BREAKAGES = {
  /** Every other result is answered, and never stored. */
  "answer-unstored": {
    file: "services/microscopes/commands/results.js",
    sound: "return routed ? record(",
    spoilt: 'return (globalThis.spoils = !globalThis.spoils) ? "accepted" : routed ? record(',
  },
  /** A repeated request is not known by its idempotency key. */
  "forget-keys": {
    file: "services/gateway/http/origin.js",
    sound: 'incoming.method === "POST" ?',
    spoilt: "false ?",
  },
  /** A stream that resumes leaves out the rest of a commit. */
  "resume-late": {
    file: "infra/sse/span.js",
    sound: "entry.offset > offset",
    spoilt: "false",
  },
  /** An agent that is started again heeds neither its journal nor the server on what it has begun. */
  "forget-journal": {
    file: "services/agent/runner.js",
    sound: 'entry.started || receipt !== "delivered"',
    spoilt: "false",
  },
} satisfies Record<string, Breakage>;

export type BreakageName = keyof typeof BREAKAGES;

export function envBreaking(name: BreakageName): NodeJS.ProcessEnv {
  const register = `import { register } from "node:module"; register(${JSON.stringify(import.meta.url)}, { data: "${name}" });`;
  return { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(register)}` };
}

let chosen: Breakage;

export const initialize: InitializeHook<BreakageName> = (name) => {
  chosen = BREAKAGES[name];
};

export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  if (!url.endsWith(chosen.file)) return loaded;
  const source = String(loaded.source);
  if (!source.includes(chosen.sound)) throw new Error(`${chosen.file} no longer has the line that is to be spoilt.`);
  return { ...loaded, source: source.replace(chosen.sound, chosen.spoilt) };
};
