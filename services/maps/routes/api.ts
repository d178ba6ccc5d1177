import { IMPORTS_API } from "./imports-api.js";
import { INVENTORY_API } from "./inventory-api.js";
import { REGIONS_API } from "./regions-api.js";
import { ROUTES_API } from "./routes-api.js";
import { TILES_API } from "./tiles-api.js";

export const API = { ...TILES_API, ...REGIONS_API, ...ROUTES_API, ...INVENTORY_API, ...IMPORTS_API };
