import type { JsonObject } from "#domain/json.js";

const SQUARES = 6;
const HOLES = 4;
const MICROGRAPHS = 8;

export interface Square {
  id: string;
  /** What a model would predict from the atlas. */
  predicted: number;
  /** Whether its micrographs turn out sharp, which the prediction does not always foresee. */
  isSharp: boolean;
}

/** A generated grid: one square that looks poor, one that looks good and is not, and the rest good. */
export function generateGrid(name: string): Square[] {
  return Array.from({ length: SQUARES }, (_, index) => ({
    id: `${name}-GS${index + 1}`,
    predicted: index === 1 ? between(0.2, 0.5) : index === 3 ? between(0.9, 0.98) : between(0.71, 0.79),
    isSharp: index !== 3,
  }));
}

export function squarePrediction({ id, predicted }: Square): JsonObject {
  const payload = {
    gridsquare_id: id,
    prediction_results: { quality_score: predicted, confidence: between(0.8, 0.99) },
  };
  return envelope(`${id}-prediction`, "gridsquare.model_prediction", payload);
}

export function holePredictions({ id }: Square): JsonObject {
  const holes = Array.from({ length: HOLES }, (_, index) => ({
    foilhole_id: `FH${index + 1}`,
    quality_score: between(0.5, 0.99),
    ice_thickness: Math.round(index === HOLES - 1 ? between(160, 220) : between(40, 140)),
  }));
  return envelope(`${id}-holes`, "foilhole.model_prediction", { gridsquare_id: id, foilhole_predictions: holes });
}

/** For each micrograph, its motion and its CTF estimate. */
export function micrographResults({ id, isSharp }: Square): JsonObject[][] {
  return Array.from({ length: MICROGRAPHS }, (_, index) => {
    const ids = { gridsquare_id: id, micrograph_id: `${id}-M${index + 1}` };
    const resolution_estimate = isSharp ? between(2.8, 3.8) : between(4.5, 8);
    return [
      envelope(`${ids.micrograph_id}-motion`, "motion_correction.completed", {
        ...ids,
        processing_results: { average_motion: between(0.4, 0.9) },
      }),
      envelope(`${ids.micrograph_id}-ctf`, "ctf.completed", { ...ids, ctf_results: { resolution_estimate } }),
    ];
  });
}

function envelope(message_id: string, event_type: string, payload: JsonObject): JsonObject {
  return { message_id, event_type, source: "generated_by_the_demo", payload };
}

function between(least: number, most: number): number {
  return Math.round((least + Math.random() * (most - least)) * 100) / 100;
}
