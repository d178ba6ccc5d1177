import { addModel, changeModel, removeModel } from "#domain/microscopes/prediction-models.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { changeModelList, modelIn, readModelList } from "../commands/models.js";
import type { MicroscopeServices } from "../services.js";
import { MODELS_API } from "./models-api.js";

export function modelRoutes({ store: { entities } }: MicroscopeServices): Routes {
  return routes(MODELS_API, {
    "GET /prediction_models": async () => [...(await readModelList(entities)).values()],
    "GET /prediction_models/:name": async ({ params }) => modelIn(await readModelList(entities), params.name),

    "POST /prediction_models": ({ body, c }) =>
      changeModelList(
        entities,
        originOf(c),
        (models) => addModel(models, body),
        () => body,
      ),

    "PUT /prediction_models/:name": ({ params: { name }, body, c }) =>
      changeModelList(
        entities,
        originOf(c),
        (models) => changeModel(models, name, body),
        (models) => modelIn(models, name),
      ),

    "DELETE /prediction_models/:name": ({ params, c }) =>
      changeModelList(
        entities,
        originOf(c),
        (models) => removeModel(models, params.name),
        () => {},
      ),
  });
}
