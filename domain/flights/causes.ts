import type { Basis, UnplacedCause } from "./placement.js";

/** Each completes "It is unplaced because …". */
export const CAUSE_WORDS: Readonly<Record<UnplacedCause, string>> = {
  blank: "it shows nothing that can be matched, or cannot be decoded",
  no_map: "there is no map where it was looked for, and it matches no placed photo",
  no_match: "it matches neither the map nor a placed photo",
  false_tag: "its GPS tag is at odds with the map or with the other photos, and it matches no placed photo",
  too_uncertain: "it hangs on other photos too loosely for its place to be trusted",
  outside_fences: "it lies outside the geofences",
};

/** Each completes "Its position rests on …". */
export const BASIS_WORDS: Readonly<Record<Basis, string>> = {
  map: "a match with the map",
  fix: "a person's fix",
  neighbours: "matches with placed photos",
  tags: "GPS tags and matches between photos",
  own_tag: "its GPS tag alone",
};
