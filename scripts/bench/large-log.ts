import type { Benchmark } from "./figures.js";

export const largeLog: Benchmark = async () => [];
