import * as v from "valibot";
import { named } from "../input/answer-schemas.js";
import type { Infer, Schema } from "../input/schema.js";
import { encodeFrame, typedFrame } from "./frames.js";

/** The data of a stream's frames, by their event names. Frames with no name are under `message`. */
export type FrameSchemas = Record<string, Schema<unknown>>;

/** Any stream may send these. */
export const STANDARD_FRAMES = {
  /** The last frame before a stream ends on a fault. */
  error: named("ErrorFrame", v.object({ type: v.literal("error"), error: v.string(), message: v.string() })),
  /** The cursor could not be used, and the stream goes on as for a new client. */
  reset: named(
    "ResetFrame",
    v.object({
      type: v.literal("reset"),
      reason: v.picklist(["malformed", "other_log", "past_head", "diverged"]),
      message: v.string(),
    }),
  ),
};

type Without<Data, Key extends PropertyKey> = Data extends object ? Omit<Data, Key> : never;

export interface FrameEncoder<Frames extends FrameSchemas> {
  frame<Event extends keyof Frames & string>(event: Event, data: Infer<Frames[Event]>, id?: string): string;
  /** For frames whose data repeats the event name as `type`. */
  typedFrame<Event extends keyof Frames & string>(
    event: Event,
    fields: Without<Infer<Frames[Event]>, "type">,
    id?: string,
  ): string;
}

/** Encoders that compile only for these frames. */
export function frameEncoder<Frames extends FrameSchemas>(): FrameEncoder<Frames> {
  return { frame: (event, data, id) => encodeFrame({ id, event, data }), typedFrame };
}
