import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { ModelFailure } from "../inference/process.js";

const MAX_REASON_LENGTH = 1000;

/** Whether the image or the model is at fault, so that waiting and trying again would end the same way. */
export function isLasting(error: unknown): error is Error {
  return error instanceof ModelFailure || (error instanceof Refusal && ["invalid", "too_large"].includes(error.kind));
}

export function reasonFor({ message }: Error): string {
  return storable(message, MAX_REASON_LENGTH);
}
