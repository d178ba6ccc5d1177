import * as v from "valibot";
import { STEPS } from "#domain/fleet/wire.js";
import type { Report } from "../fleet/routes/device-protocol-schemas.js";
import type { Warn } from "./events.js";
import { readState, writeState } from "./state-file.js";

// The objects are loose because an older loader may come back, and must keep what a newer one wrote.
export const ReleaseRecord = v.looseObject({
  name: v.string(),
  version: v.string(),
  /** Counters are compared only within one line: a signing key, a stage, an architecture and a name. */
  line: v.string(),
  counter: v.number(),
  sha256: v.string(),
  model: v.optional(v.looseObject({ file: v.string(), bytes: v.number() })),
  image: v.optional(v.looseObject({ id: v.string(), tags: v.array(v.string()) })),
});
export type ReleaseRecord = v.InferOutput<typeof ReleaseRecord>;

const UnsentReport = v.looseObject({
  dev_stage: v.string(),
  architecture: v.string(),
  resource_name: v.string(),
  version: v.string(),
  step: v.picklist(STEPS),
});

const Stored = v.looseObject({
  installed: v.array(ReleaseRecord),
  previous: v.array(ReleaseRecord),
  counters: v.record(v.string(), v.looseObject({ counter: v.number(), sha256: v.string() })),
  arriving: v.optional(ReleaseRecord),
  unsent: v.array(UnsentReport),
  uploads: v.optional(v.array(v.string())),
});

interface State {
  installed: ReleaseRecord[];
  /** What each of `installed` replaced. It stays on the device too. */
  previous: ReleaseRecord[];
  counters: Record<string, { counter: number; sha256: string }>;
  /** A model that is about to get its name. */
  arriving?: ReleaseRecord;
  unsent: Report[];
  /** Files of the model folder that came through the loopback API, oldest first. */
  uploads?: string[];
}

/** What the loader remembers. It holds no secret. */
export interface Ledger {
  state: State;
  installed(name: string): ReleaseRecord | undefined;
  /** Notes an installation, without saving. Gives the release that need no longer be kept, if there is one. */
  enter(release: ReleaseRecord): ReleaseRecord | undefined;
  save(): void;
}

export function openLedger(path: string, warn: Warn): Ledger {
  const state: State = readState(path, Stored, warn) ?? { installed: [], previous: [], counters: {}, unsent: [] };
  const installed = (name: string): ReleaseRecord | undefined => state.installed.find((one) => one.name === name);
  return {
    state,
    installed,
    save: () => writeState(path, state),
    enter(release) {
      const { name, version, line, counter, sha256 } = release;
      const isOther = (one: ReleaseRecord): boolean => one.name !== name;
      const [replaced, older] = [installed(name), state.previous.find((one) => !isOther(one))];
      state.counters[line] = { counter, sha256 };
      state.installed = [...state.installed.filter(isOther), release];
      if (!replaced || replaced.version === version) return undefined;
      state.previous = [...state.previous.filter(isOther), replaced];
      return older?.version === version ? undefined : older;
    },
  };
}
