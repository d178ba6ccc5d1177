import type { JsonObject } from "#domain/json.js";
import { readExtent } from "./metadata-files.js";
import { findDescendants, findFirst, readValues } from "./values.js";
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
  const { text, time, number } = readValues(findFirst(root, "microscopeData"));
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

function findCustomData(root: Element, key: string): Element | undefined {
  return findDescendants(findFirst(root, "CustomData"), "KeyValueOfstringanyType").find(
    (pair) => findFirst(pair, "Key")?.text === key,
  );
}

function squareFields(root: Element): JsonObject {
  const { number } = readValues(root);
  return {
    magnification: number("microscopeData/optics/TemMagnification/NominalMagnification"),
    pixel_size: number("SpatialScale/pixelSize/x/numericValue"),
    detector_name: readValues(findCustomData(root, "DetectorCommercialName")).text("Value"),
    applied_defocus: readValues(findCustomData(root, "AppliedDefocus")).number("Value"),
  };
}

function holeFields(root: Element): JsonObject {
  const found = findFirst(findCustomData(root, "FindFoilHoleCenterResults"), "Value");
  const { number } = readValues(found);
  return { ...readExtent(found), quality: number("Quality"), rotation: number("Rotation") };
}

function micrographFields(root: Element): JsonObject {
  const { text, flag } = readValues(root);
  const { number } = readValues(findFirst(root, "microscopeData/acquisition/camera"));
  return {
    unique_id: text("uniqueID"),
    detector_name: readValues(findCustomData(root, "DetectorCommercialName")).text("Value"),
    energy_filter: flag("microscopeData/optics/EFTEMOn"),
    phase_plate: readValues(findCustomData(root, "PhasePlateUsed")).flag("Value"),
    image_size_x: number("ReadoutArea/width"),
    image_size_y: number("ReadoutArea/height"),
    binning_x: number("Binning/x"),
    binning_y: number("Binning/y"),
  };
}
