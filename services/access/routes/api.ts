import { KEYS_API } from "./keys-api.js";
import { USERS_API } from "./users-api.js";

export const API = { ...KEYS_API, ...USERS_API };
