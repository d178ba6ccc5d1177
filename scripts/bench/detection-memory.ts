import type { Benchmark } from "./figures.js";

export const detectionMemory: Benchmark = async () => [];
