import { ACQUISITIONS_API } from "./acquisitions-api.js";
import { AGENTS_API } from "./agents-api.js";
import { CONSOLE_API } from "./console-api.js";
import { DEBUG_API } from "./debug-api.js";
import { FRONTEND_API } from "./frontend-api.js";
import { INSIGHT_API } from "./insight-api.js";
import { INSTRUCTIONS_API } from "./instructions-api.js";
import { ITEMS_API } from "./items-api.js";
import { MODELS_API } from "./models-api.js";
import { PICTURES_API } from "./pictures-api.js";
import { PREDICTIONS_API } from "./predictions-api.js";
import { RESULTS_API } from "./results-api.js";
import { SESSIONS_API } from "./sessions-api.js";
import { SQUARES_API } from "./squares-api.js";

export const API = {
  ...SESSIONS_API,
  ...SQUARES_API,
  ...INSTRUCTIONS_API,
  ...RESULTS_API,
  ...AGENTS_API,
  ...INSIGHT_API,
  ...ACQUISITIONS_API,
  ...ITEMS_API,
  ...PICTURES_API,
  ...FRONTEND_API,
  ...PREDICTIONS_API,
  ...MODELS_API,
  ...DEBUG_API,
  ...CONSOLE_API,
};
