import type { ObjectClass } from "#domain/detection/classes.js";
import type { Engine } from "#domain/detection/engines.js";

/** What running a model needs, with a server or without. */
export interface ModelSettings {
  /** A file or a folder. */
  model?: string;
  /** They come before those in the model's metadata. */
  classes?: ObjectClass[];
  hasForms: boolean;
  engines: Engine[];
  /** Of the CPU engine. The runtime chooses if it is unset. */
  threads?: number;
  maxPixels: number;
  loaderUrl?: string;
}

export interface AnnotationService {
  url: string;
  refreshUrl: string;
}

export interface DetectionSettings extends ModelSettings {
  /** Requests to `POST /detect` that may be at work or waiting. */
  queueLength: number;
  maxImageBytes: number;
  maxVideoBytes: number;
  annotations?: AnnotationService;
}
