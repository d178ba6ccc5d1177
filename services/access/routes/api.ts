import { KEYS_API } from "./keys-api.js";

export const API = { ...KEYS_API };
