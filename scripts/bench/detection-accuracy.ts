import type { Benchmark } from "./figures.js";

export const detectionAccuracy: Benchmark = async () => [];
