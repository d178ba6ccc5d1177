import { useData } from "../data/use-data.js";

export interface ObjectClass {
  id: number;
  color: string;
}

/** As `GET /detect/model` gives it. */
export interface ModelState {
  errorMessage: string | null;
  model: { name: string; layout: string; engine: string; classes: ObjectClass[] } | null;
}

/** A model is loaded from a file, which leaves no event. */
export function useModel(): ModelState | undefined {
  return useData<ModelState>("/detect/model", { everyMs: 5000 }).value;
}
