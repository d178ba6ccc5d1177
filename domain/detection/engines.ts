/** What can run a model, in the order in which they are tried. */
export const ENGINES = ["tensorrt", "cuda", "cpu"] as const;
export type Engine = (typeof ENGINES)[number];
