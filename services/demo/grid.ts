import type { JsonObject } from "#domain/json.js";

const HOLES = 4;
/** The radius of the round part of a grid that an atlas shows, in squares. */
const RADIUS = 5.2;
/** In the atlas's pixels. */
const [ATLAS_CENTRE, PITCH, SQUARE_SIDE] = [2000, 340, 270];

/** Wider than the defaults, so that few of a grid's many squares lead to an instruction. */
export const THRESHOLDS_POLICY = { gridsquare_quality_threshold: 0.35, gridsquare_priority_threshold: 0.95 };
export const YIELD_POLICY = { strategy: "yield", contamination_max: 0.8 } as const;

export interface Square {
  id: string;
  /** On the atlas, in pixels. */
  centre: [x: number, y: number];
  /** What a model would predict from the atlas. */
  predicted: number;
  /** Whether its micrographs turn out sharp, which the prediction does not always foresee. */
  isSharp: boolean;
  isBroken: boolean;
}

/**
 * A generated grid whose ice thickens towards one side. Its second square is broken, and its fourth looks best and is
 * not. They are numbered from the centre outwards.
 */
export function generateGrid(name: string): Square[] {
  const [turn, thickSide] = [randomBetween(0.15, 0.5), randomBetween(0, 2 * Math.PI)];
  const steps = Array.from({ length: 2 * Math.floor(RADIUS) + 1 }, (_, index) => index - Math.floor(RADIUS));
  return steps
    .flatMap((row) =>
      steps.map((column) => ({ distance: Math.hypot(column, row), angle: Math.atan2(row, column) + turn })),
    )
    .filter(({ distance }) => distance <= RADIUS)
    .sort((a, b) => a.distance - b.distance)
    .map(({ distance, angle }, index) => {
      const thickness = (distance / RADIUS) * Math.cos(angle - thickSide);
      const usual = Math.min(0.88, 0.74 - 0.3 * thickness - 0.2 * Math.max(0, thickness) ** 2);
      const predicted =
        index === 1 ? randomBetween(0.1, 0.2) : index === 3 ? 0.97 : randomBetween(usual - 0.08, usual + 0.06);
      return {
        id: `${name}-GS${index + 1}`,
        centre: [ATLAS_CENTRE + PITCH * distance * Math.cos(angle), ATLAS_CENTRE + PITCH * distance * Math.sin(angle)],
        predicted,
        isSharp: index !== 3 && (index < 3 || Math.random() < predicted),
        isBroken: index === 1,
      };
    });
}

/** As an agent reports a square that it has read from the atlas. */
export function squareFields({ id, centre: [x, y] }: Square): JsonObject {
  const size = { size_width: SQUARE_SIDE, size_height: SQUARE_SIDE };
  return { gridsquare_id: id, center_x: Math.round(x), center_y: Math.round(y), ...size };
}

export function squarePrediction({ id, predicted, isBroken }: Square): JsonObject {
  const payload = {
    gridsquare_id: id,
    prediction_results: {
      quality_score: predicted,
      contamination_score: isBroken ? 0.9 : 0.1,
      confidence: randomBetween(0.8, 0.99),
    },
  };
  return envelope(`${id}-prediction`, "gridsquare.model_prediction", payload);
}

export function holePredictions({ id }: Square): JsonObject {
  const holes = Array.from({ length: HOLES }, (_, index) => ({
    foilhole_id: `FH${index + 1}`,
    quality_score: randomBetween(0.5, 0.99),
    ice_thickness: Math.round(index === HOLES - 1 ? randomBetween(160, 220) : randomBetween(40, 140)),
  }));
  return envelope(`${id}-holes`, "foilhole.model_prediction", { gridsquare_id: id, foilhole_predictions: holes });
}

/** Its motion and its CTF estimate. */
export function micrographResults({ id, isSharp }: Square, number: number, acquired_at?: string): JsonObject[] {
  const ids = { gridsquare_id: id, micrograph_id: `${id}-M${number}`, ...(acquired_at && { acquired_at }) };
  const resolution_estimate = Math.random() < (isSharp ? 0.9 : 0.1) ? randomBetween(2.8, 3.8) : randomBetween(4.5, 8);
  return [
    envelope(`${ids.micrograph_id}-motion`, "motion_correction.completed", {
      ...ids,
      processing_results: { average_motion: randomBetween(0.4, 0.9) },
    }),
    envelope(`${ids.micrograph_id}-ctf`, "ctf.completed", { ...ids, ctf_results: { resolution_estimate } }),
  ];
}

function envelope(message_id: string, event_type: string, payload: JsonObject): JsonObject {
  return { message_id, event_type, source: "generated_by_the_demo", payload };
}

function randomBetween(least: number, most: number): number {
  return Math.round((least + Math.random() * (most - least)) * 100) / 100;
}
