import type { Benchmark } from "./figures.js";

export const detection: Benchmark = async () => [];
