import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { record } from "#harness/given-results.js";
import { given, opened } from "#harness/given-session.js";
import { SEED, testData, tests } from "#harness/testing.js";
import { DEFAULT_LIMITS } from "#infra/input/limits.js";
import { createMessageReader } from "./messages.js";

const test = tests();

const reader = createMessageReader(DEFAULT_LIMITS);
const read = (message, options = {}) => reader(message, { at: [], fallbackId: "fallback", ...options });
const resultOf = (message) => JSON.parse(JSON.stringify(read(message).result));
const refuses = (message, detail, options) =>
  assert.throws(() => read(message, options), { name: "Refusal", kind: "invalid", message: detail });
const flat = (event_type, fields) => ({ event_type, ...fields });
const envelope = (event_type, payload) => ({
  message_id: "m",
  event_type,
  timestamp: "2025-03-01T14:30:00",
  source: "external_simulator",
  payload,
});

const ON = { gridsquare_id: "s", micrograph_id: "x" };
const micrograph = (measure, value) => ({ kind: "micrograph", micrographId: "x", measure, value });

/** `means` is the result of the flat form, and `adds` what the envelope says besides. `scores` cannot be left out. */
const MESSAGES = [
  {
    names: ["motion_correction.completed", "MOTION_CORRECTION_COMPLETE"],
    fields: { micrograph_uuid: "x", total_motion: 14, average_motion: 0.4, ctf_max_resolution_estimate: 9 },
    payload: { ...ON, processing_results: { total_motion: 14, average_motion: 0.4, drift_per_frame: [1] } },
    means: micrograph("average_motion", 0.4),
    adds: { gridsquareId: "s" },
    scores: ["average_motion"],
  },
  {
    names: ["ctf.completed", "CTF_COMPLETE"],
    fields: { micrograph_uuid: "x", ctf_max_resolution_estimate: 3.2, average_motion: 9 },
    payload: { ...ON, ctf_results: { resolution_estimate: 3.2, defocus_u: -1.5, confidence: 0.9 } },
    means: micrograph("ctf_resolution", 3.2),
    adds: { gridsquareId: "s", confidence: 0.9 },
    scores: ["ctf_max_resolution_estimate", "resolution_estimate"],
  },
  {
    names: ["particle_picking.completed", "PARTICLE_PICKING_COMPLETE"],
    fields: { micrograph_uuid: "x", number_of_particles_picked: 0, pick_distribution: {} },
    payload: { ...ON, picking_results: { particles_picked: 0, picking_confidence: 0.8 } },
    means: micrograph("particles_picked", 0),
    adds: { gridsquareId: "s", confidence: 0.8 },
    scores: ["number_of_particles_picked", "particles_picked"],
  },
  {
    names: ["particle_selection.completed", "PARTICLE_SELECTION_COMPLETE"],
    fields: { micrograph_uuid: "x", number_of_particles_selected: 30, number_of_particles_rejected: 90 },
    payload: { ...ON, selection_results: { total_particles: 120, selected_particles: 30, selection_ratio: 0.25 } },
    means: micrograph("selection_ratio", 0.25),
    adds: { gridsquareId: "s" },
    scores: ["number_of_particles_selected", "selected_particles", "selection_ratio"],
  },
  {
    names: ["gridsquare.model_prediction", "GRIDSQUARE_MODEL_PREDICTION"],
    fields: { gridsquare_uuid: "s", prediction_model_name: "net", prediction_value: 0 },
    payload: {
      gridsquare_id: "s",
      grid_uuid: "g",
      prediction_results: { quality_score: 0, confidence: 0.7 },
      model_info: { model_name: "net", model_version: "2.1" },
    },
    means: { kind: "gridsquare", gridsquareId: "s", model: "net", score: 0 },
    adds: { gridId: "g", confidence: 0.7, modelVersion: "2.1" },
    scores: ["prediction_value", "quality_score"],
  },
  {
    names: ["foilhole.model_prediction", "FOILHOLE_MODEL_PREDICTION"],
    fields: { foilhole_uuid: "h", prediction_model_name: "net", prediction_value: 0.6 },
    payload: {
      gridsquare_id: "s",
      foilhole_predictions: [{ foilhole_id: "h", quality_score: 0.6, ice_thickness: 80, hole_diameter: 1.2 }],
      model_info: { model_name: "net", prediction_confidence: 0.5 },
    },
    means: { kind: "foilholes", model: "net", holes: [{ foilholeId: "h", score: 0.6 }] },
    adds: { gridsquareId: "s", confidence: 0.5, holes: [{ foilholeId: "h", score: 0.6, iceThicknessNm: 80 }] },
    scores: ["prediction_value", "quality_score"],
  },
  {
    names: ["gridsquare.model_parameter_update", "grid.model_parameter_update", "MODEL_PARAMETER_UPDATE"],
    fields: { prediction_model_name: "net", key: "quality_threshold", value: 0.6, group: "" },
    payload: {
      model_version: "2.2",
      parameter_updates: { quality_threshold: 0.6, ice_thickness_max: 120, confidence_minimum: 0.8 },
    },
    means: { kind: "parameters", thresholds: { gridsquare_quality_threshold: 0.6 } },
    adds: { modelVersion: "2.2", thresholds: { gridsquare_quality_threshold: 0.6, foilhole_ice_thickness_max: 120 } },
    scores: ["value", "parameter_updates"],
  },
];

const replacing = (message, names, value) =>
  JSON.parse(JSON.stringify(message, (name, old) => (names.includes(name) ? value : old)));
const bothForms = ({ names, fields, payload }) => [flat(names[0], fields), envelope(names[0], payload)];

for (const example of MESSAGES) {
  const { names, fields, payload, means, adds, scores } = example;

  test(`${names[0]} is read in both dialects, under each of its names`, () => {
    for (const name of names) {
      assert.deepEqual(resultOf(flat(name, fields)), { messageId: "fallback", ...means });
      assert.deepEqual(resultOf(envelope(name, payload)), { messageId: "m", ...means, ...adds });
    }
  });

  test(`${names[0]} without its score is an error, not a zero`, () => {
    for (const message of bothForms(example)) {
      for (const value of [undefined, null, "", "0.5", false, []]) {
        refuses(replacing(message, scores, value), new RegExp(`(${scores.join("|")}) (is missing|must be)`));
      }
    }
  });
}

test("a refusal names the field by its place in the batch", () => {
  refuses(envelope("ctf.completed", ON), "[2].payload.ctf_results.resolution_estimate is missing.", { at: [2] });
  refuses(flat("ctf.completed", { ctf_max_resolution_estimate: 3 }), "micrograph_uuid is missing.");
  refuses(
    flat("ctf.completed", { ...ON, ctf_max_resolution_estimate: -1 }),
    "ctf_max_resolution_estimate must be at least 0, not -1.",
  );
  refuses(
    envelope("foilhole.model_prediction", { ...ON, foilhole_predictions: [] }),
    "payload.foilhole_predictions must not be empty.",
  );
  refuses(envelope("ctf.completed", []), "payload must be an object.");
  refuses(7, "[0] must be an object.", { at: [0] });
});

test("a score that JSON cannot hold is refused, since it would be stored as null", () => {
  for (const score of [Infinity, Number.NaN]) {
    refuses(
      flat("ctf.completed", { ...ON, ctf_max_resolution_estimate: score }),
      /^ctf_max_resolution_estimate must be/,
    );
    refuses(flat("gridsquare.model_prediction", { ...ON, prediction_value: -score }), /^prediction_value must be/);
  }
});

test("an unknown type is refused with the known ones", () => {
  refuses({}, "event_type is missing.");
  refuses(flat("constructor"), /^event_type must be one of motion_correction\.completed, .*, not "constructor"\.$/);
});

test("a selection ratio that is not stated is worked out from the counts", () => {
  const ratio = (selection_results) =>
    resultOf(envelope("particle_selection.completed", { ...ON, selection_results })).value;
  assert.equal(ratio({ selected_particles: 1, total_particles: 4 }), 0.25);
  assert.equal(ratio({ selected_particles: 1, rejected_particles: 4 }), 0.2);
  assert.equal(ratio({ selected_particles: 0, rejected_particles: 0 }), 0);
  assert.throws(() => ratio({ selected_particles: 1 }), /rejected_particles is missing/);
  assert.throws(() => ratio({ selection_ratio: 25 }), /must be at most 1/);
});

test("a parameter may have the policy's own name, and only a threshold can be changed", () => {
  const update = (key, value) => flat("grid.model_parameter_update", { grid_uuid: "g", key, value });
  assert.deepEqual(resultOf(update("ctf_resolution_minimum", 5)).thresholds, { ctf_resolution_minimum: 5 });
  for (const key of ["learning_rate", "max_attempts", "constructor"])
    assert.deepEqual(resultOf(update(key, 1)).thresholds, {});
  refuses(update("quality_threshold", 70), "value must be at most 1, not 70.");
});

test("ids may be numbers, with either suffix", () => {
  const fields = { micrograph_id: 0, foilhole_uuid: 12, gridsquare_id: 345, message_id: 6, average_motion: 1 };
  const { micrographId, foilholeId, gridsquareId, messageId } = resultOf(flat("motion_correction.completed", fields));
  assert.deepEqual([micrographId, foilholeId, gridsquareId, messageId], ["0", "12", "345", "6"]);
});

test("a message's own session comes before the one that its sender named", () => {
  const [, message] = bothForms(MESSAGES[0]);
  const inPayload = { ...message, payload: { ...message.payload, session_id: "payload" } };
  const sessions = [message, inPayload, { ...inPayload, session_id: "outer" }].map(
    (one) => read(one, { sessionId: "sender" }).sessionId,
  );
  assert.deepEqual(sessions, ["sender", "payload", "outer"]);
});

test("the message is kept whole, up to the size of an instruction", () => {
  const message = { ...bothForms(MESSAGES[0])[0], note: "Å" };
  assert.deepEqual([read(message).message, read(message).sizeBytes], [message, JSON.stringify(message).length + 1]);
  assert.throws(() => read({ ...message, note: "x".repeat(256 * 1024) }, { at: [4] }), {
    kind: "too_large",
    message: /^Message \[4\] is \d+ bytes/,
  });
});

test("any value in any field is refused, or gives a result whose numbers are numbers", () => {
  const namesIn = (node) =>
    typeof node === "object" ? Object.entries(node).flatMap(([name, child]) => [name, ...namesIn(child)]) : [];
  const damaged = fc.constantFrom(...MESSAGES.flatMap(bothForms)).chain((message) =>
    fc.tuple(fc.constantFrom(...namesIn(message)), fc.jsonValue({ maxDepth: 2 })).map(([name, value]) => {
      const marked = JSON.stringify(replacing(message, [name], "<damage>"));
      return JSON.parse(marked.replaceAll('"<damage>"', () => JSON.stringify(value)));
    }),
  );
  const property = fc.property(damaged, (message) => {
    try {
      read(message);
    } catch (error) {
      return assert.equal(error.kind, "invalid", error.stack);
    }
    const result = resultOf(message);
    const numbers = {
      micrograph: [result.value],
      gridsquare: [result.score],
      foilholes: result.holes?.map(({ score }) => score),
      parameters: Object.values(result.thresholds ?? {}),
    };
    assert.ok(numbers[result.kind].every(Number.isFinite));
  });
  fc.assert(property, { seed: SEED, numRuns: 2000 });
});

const tutorial = testData("microscope", "results.jsonl");

test.needing(tutorial, "the RELION tutorial's results skip no square, until the CTF limit is made stricter", () => {
  const lines = readFileSync(tutorial.path, "utf8").trim().split("\n");
  const results = lines.map((line) => record(read(JSON.parse(line)).result));
  const skips = (policy) =>
    given(opened(policy))
      .when(...results)
      .events.filter(({ type }) => type === "DecisionMade")
      .map(({ action, values }) => [action.gridsquareId, values.micrographs]);
  assert.deepEqual(skips({}), []);
  assert.deepEqual(skips({ ctf_resolution_minimum: 3.3 }), [
    ["GS_1", 5],
    ["GS_2", 5],
  ]);
});

test.run();
