import type { JsonObject } from "#domain/json.js";
import { extentOf } from "./metadata-files.js";
import { below, first, valuesOf } from "./values.js";
import { type Element, type Outline, readXml } from "./xml.js";

const IMAGE: Outline = {
  root: "MicroscopeImage",
  leaves: new Set([
    ...["uniqueID", "acquisitionDateTime", "Defocus", "EFTEMOn", "NominalMagnification", "numericValue"],
    ...["InstrumentModel", "InstrumentID", "ComputerName"],
    ...["Key", "Value", "Quality", "Rotation", "x", "y", "width", "height"],
  ]),
};

export type Instrument = Record<"instrument_model" | "instrument_id" | "computer_name", string | null>;
export type ImageKind = "square_image" | "hole_image" | "micrograph";

/** The .xml that EPU writes beside an image. */
export async function readImage(
  path: string,
  kind: ImageKind,
): Promise<{ fields: JsonObject; instrument: Instrument }> {
  const root = await readXml(path, IMAGE);
  const { text, time, number } = valuesOf(first(root, "microscopeData"));
  const own = { square_image: squareFields, hole_image: holeFields, micrograph: micrographFields }[kind];
  return {
    fields: {
      acquisition_datetime: time("acquisition/acquisitionDateTime"),
      defocus: number("optics/Defocus"),
      ...own(root),
    },
    instrument: {
      instrument_model: text("instrument/InstrumentModel"),
      instrument_id: text("instrument/InstrumentID"),
      computer_name: text("instrument/ComputerName"),
    },
  };
}

function custom(root: Element, key: string): Element | undefined {
  return below(first(root, "CustomData"), "KeyValueOfstringanyType").find((pair) => first(pair, "Key")?.text === key);
}

function squareFields(root: Element): JsonObject {
  const { number } = valuesOf(root);
  return {
    magnification: number("microscopeData/optics/TemMagnification/NominalMagnification"),
    pixel_size: number("SpatialScale/pixelSize/x/numericValue"),
    detector_name: valuesOf(custom(root, "DetectorCommercialName")).text("Value"),
    applied_defocus: valuesOf(custom(root, "AppliedDefocus")).number("Value"),
  };
}

function holeFields(root: Element): JsonObject {
  const found = first(custom(root, "FindFoilHoleCenterResults"), "Value");
  const { number } = valuesOf(found);
  return { ...extentOf(found), quality: number("Quality"), rotation: number("Rotation") };
}

function micrographFields(root: Element): JsonObject {
  const { text, flag } = valuesOf(root);
  const { number } = valuesOf(first(root, "microscopeData/acquisition/camera"));
  return {
    unique_id: text("uniqueID"),
    detector_name: valuesOf(custom(root, "DetectorCommercialName")).text("Value"),
    energy_filter: flag("microscopeData/optics/EFTEMOn"),
    phase_plate: valuesOf(custom(root, "PhasePlateUsed")).flag("Value"),
    image_size_x: number("ReadoutArea/width"),
    image_size_y: number("ReadoutArea/height"),
    binning_x: number("Binning/x"),
    binning_y: number("Binning/y"),
  };
}
