// The work that threads do. Each function takes one argument that can be copied, and depends on nothing else.
export { findFeatures } from "./features.js";
export { findBestSlide } from "./sliding.js";
