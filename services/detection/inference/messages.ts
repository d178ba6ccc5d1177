import type { RefusalKind } from "#domain/decision.js";
import type { ObjectClass } from "#domain/detection/classes.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import type { Findings } from "#domain/detection/detections.js";
import type { Engine } from "#domain/detection/engines.js";
import type { Layout } from "#domain/detection/layouts.js";
import type { Sidecar } from "../model/sidecar.js";
import type { ModelSettings } from "../settings.js";

export interface Loading extends Omit<ModelSettings, "model" | "loaderUrl"> {
  path: string;
  sidecar: Sidecar;
  /** Where TensorRT's engine for it is kept. */
  engineFile?: string;
}

export interface LoadedModel {
  layout: Layout;
  engine: Engine;
  inputWidth: number;
  inputHeight: number;
  /** With their forms. */
  classes: ObjectClass[];
  /** As its output shows it, if it does. */
  classCount?: number;
  /** From its metadata. */
  description?: string;
}

export interface Task {
  /** A file that stays until the answer, or a JPEG. */
  image: string | Uint8Array;
  /** For errors. */
  name: string;
  config: DetectionConfig;
}

export type ToChild =
  ({ kind: "load" } & Loading) | ({ kind: "detect"; id: number } & Task) | { kind: "drop"; id: number };

export type FromChild =
  | { kind: "trying"; engine: Engine }
  | { kind: "passed"; engine: Engine; reason: string; hasOpened: boolean }
  /** TensorRT has no engine for the model yet. */
  | { kind: "building" }
  | { kind: "warning"; text: string }
  | { kind: "loaded"; model: LoadedModel }
  | { kind: "unloadable"; reason: string }
  /** One of a long task's tiles is done. */
  | { kind: "busy" }
  | { kind: "found"; id: number; findings: Findings }
  | { kind: "failed"; id: number; reason: string; refusal?: RefusalKind };
