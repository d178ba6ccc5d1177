import { BASIS_WORDS, CAUSE_WORDS } from "#domain/flights/causes.js";
import { BASES, UNPLACED_CAUSES } from "#domain/flights/placement.js";
import { counted } from "#infra/process/output.js";
import type { FrameView } from "#projections/flights/schemas.js";

const NAMED = 5;

function namesOf(frames: FrameView[]): string {
  const names = frames.slice(0, NAMED).map(({ name }) => name);
  return `${names.join(", ")}${frames.length > NAMED ? ` and ${frames.length - NAMED} more` : ""}`;
}

/** What the positions rest on, which tags are false, and why photos are unplaced. */
export function describeOutcome(frames: FrameView[]): string[] {
  const line = (test: (frame: FrameView) => boolean, words: (some: FrameView[]) => string): string[] => {
    const some = frames.filter(test);
    return some.length > 0 ? [words(some)] : [];
  };
  return [
    ...BASES.flatMap((basis) =>
      line(
        (frame) => frame.basis === basis,
        (some) => `Placed by ${BASIS_WORDS[basis]}: ${counted(some.length, "photo")}.`,
      ),
    ),
    ...line(
      ({ tag_disagrees }) => tag_disagrees,
      (some) => `The GPS tag disagrees with the matches, and was overruled: ${namesOf(some)}.`,
    ),
    ...UNPLACED_CAUSES.flatMap((cause) =>
      line(
        (frame) => frame.unplaced_cause === cause,
        (some) => `Unplaced because ${CAUSE_WORDS[cause]}: ${namesOf(some)}.`,
      ),
    ),
  ];
}
