import type { Benchmark } from "./figures.js";

export const consoleTasks: Benchmark = async () => [];
