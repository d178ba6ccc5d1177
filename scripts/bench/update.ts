import type { Benchmark } from "./figures.js";

export const update: Benchmark = async () => [];
