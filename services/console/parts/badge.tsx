import type { VNode } from "preact";
import { words } from "./format.js";

export type Tone = "good" | "busy" | "warn" | "bad" | "quiet";

/** The statuses of every area. Any other is quiet. */
const STATUSES: Readonly<Record<Exclude<Tone, "quiet">, string>> = {
  good: "active connected processed approved completed ok healthy installed finished",
  busy: "queued delivered received processing running waiting prefetching ready downloading verifying decrypting installing",
  warn: "awaiting_approval paused blocked declined expired timed_out degraded warning silent stopped",
  bad: "failed away down problem error critical refused rolled_back",
};

export function toneOf(status: string): Tone {
  const found = Object.entries(STATUSES).find(([, names]) => names.split(" ").includes(status.toLowerCase()));
  return (found?.[0] as Tone | undefined) ?? "quiet";
}

export function Badge({ status, tone = toneOf(status) }: { status: string; tone?: Tone }): VNode {
  return <span class={`badge ${tone}`}>{status === "ok" ? "OK" : words(status)}</span>;
}
