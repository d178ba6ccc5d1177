import { noSuchItem } from "#domain/microscopes/intake/revise.js";
import {
  findPrediction,
  listPredictions,
  readLatentPlaces,
  sumUpPredictions,
  type Targets,
  targetsIn,
} from "#projections/microscopes/item-predictions.js";
import type { ItemView } from "#projections/microscopes/item-schemas.js";
import { itemViews } from "#projections/microscopes/item-views.js";
import type { LatentPlace, Prediction } from "#projections/microscopes/prediction-schemas.js";
import {
  byModel,
  byModelAndHole,
  latestOf,
  overallOf,
  suggest,
  weightsOf,
} from "#projections/microscopes/prediction-views.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { readModelList } from "../commands/models.js";
import { createMessageReader } from "../readers/messages.js";
import type { MicroscopeServices } from "../services.js";
import { findItem, type ItemCall } from "./item-requests.js";
import { PREDICTIONS_API } from "./predictions-api.js";

type Level = "gridsquare" | "foilhole";
type ModelCall = ItemCall & { params: { model: string } };
const MOST_OF_A_CLUSTER = { gridsquare: 2, foilhole: 4 };

export function predictionRoutes({ intake, results, store, read, limits }: MicroscopeServices): Routes {
  const readMessage = createMessageReader(limits);

  /** What was predicted of the grid or square in the path, and of what it holds: all, or at one level. */
  async function load(
    holder: "grid" | "gridsquare",
    call: ItemCall,
    level?: Level,
  ): Promise<Targets & { all: Prediction[] }> {
    const item = await findItem(intake, holder, call);
    return read(async (database) => {
      const targets = await targetsIn(database, item, level !== "gridsquare");
      const all = await listPredictions(database, targets);
      return { ...targets, all: level === "foilhole" ? all.filter(({ foilhole_uuid }) => foilhole_uuid) : all };
    });
  }

  const loadLevel = (level: Level, call: ItemCall) => load(level === "gridsquare" ? "grid" : "gridsquare", call, level);
  const itemsAt = (level: Level, { squares, holes }: Targets) => (level === "gridsquare" ? squares : holes);

  function placesOf(level: Level, targets: Targets, model: string): Promise<Map<string, LatentPlace>> {
    return read((database) => readLatentPlaces(database, targets.gridUuid, model, itemsAt(level, targets)));
  }

  async function listLatest(level: Level, call: ModelCall): Promise<Prediction[]> {
    return latestOf((await loadLevel(level, call)).all, call.params.model);
  }

  async function listPlaces(level: Level, call: ModelCall): Promise<LatentPlace[]> {
    return [...(await placesOf(level, await loadLevel(level, call), call.params.model)).values()];
  }

  async function listSuggested<Kind extends Level>(
    level: Kind,
    call: ModelCall & { params: { latent_model: string } },
  ): Promise<ItemView<Kind>[]> {
    const loaded = await loadLevel(level, call);
    const places = await placesOf(level, loaded, call.params.latent_model);
    const latest = latestOf(loaded.all, call.params.model);
    return itemViews(level, suggest(itemsAt(level, loaded), latest, places, MOST_OF_A_CLUSTER[level]));
  }

  return routes(PREDICTIONS_API, {
    async "POST /quality_predictions"({ body: { value, gridsquare_uuid = "", foilhole_uuid, ...source }, c }) {
      const [kind, uuid] = foilhole_uuid
        ? (["foilhole", foilhole_uuid] as const)
        : (["gridsquare", gridsquare_uuid] as const);
      const [item, origin] = [await intake.get({ kind, uuid }, c.get("principal")), originOf(c)];
      const message = {
        ...source,
        event_type: `${kind}.model_prediction`,
        [`${kind}_uuid`]: uuid,
        prediction_value: value,
      };
      await results.take([readMessage(message, { at: [], fallbackId: origin.requestId })], origin);
      const stored = await read((database) => findPrediction(database, origin.requestId, item));
      // It was parked, and has been discarded since.
      if (!stored) throw noSuchItem({ kind, uuid });
      return stored;
    },

    "GET /quality_metrics": async () => ({
      ...(await read(sumUpPredictions)),
      models_count: (await readModelList(store.entities)).size,
    }),

    "GET /gridsquares/:uuid/quality_predictions": async (call) =>
      byModel((await load("gridsquare", call, "gridsquare")).all, (own) => own),

    "GET /gridsquares/:uuid/foilhole_quality_predictions": async (call) =>
      byModelAndHole((await loadLevel("foilhole", call)).all),

    "GET /quality_metric/:metric/gridsquares/:uuid/foilhole_quality_predictions": async (call) =>
      byModelAndHole(
        (await loadLevel("foilhole", call)).all.filter(({ metric_name }) => metric_name === call.params.metric),
      ),

    async "GET /gridsquare/:uuid/overall_prediction"(call) {
      const loaded = await loadLevel("foilhole", call);
      return overallOf(loaded.all, loaded);
    },

    "GET /grid/:uuid/model_weights": async (call) => weightsOf((await load("grid", call)).all, call.params.uuid),

    "GET /prediction_model/:model/grid/:uuid/current_prediction": async (call) =>
      latestOf((await load("grid", call)).all, call.params.model),

    "GET /prediction_model/:model/grid/:uuid/prediction": (call) => listLatest("gridsquare", call),
    "GET /prediction_model/:model/gridsquare/:uuid/prediction": (call) => listLatest("foilhole", call),
    "GET /prediction_model/:model/grid/:uuid/latent_representation": (call) => listPlaces("gridsquare", call),
    "GET /prediction_model/:model/gridsquare/:uuid/latent_representation": (call) => listPlaces("foilhole", call),
    "GET /grid/:uuid/prediction_model/:model/latent_rep/:latent_model/suggested_squares": (call) =>
      listSuggested("gridsquare", call),
    "GET /gridsquares/:uuid/prediction_model/:model/latent_rep/:latent_model/suggested_holes": (call) =>
      listSuggested("foilhole", call),
  });
}
