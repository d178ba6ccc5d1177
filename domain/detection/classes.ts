export interface ObjectClass {
  id: number;
  name: string;
  /** `#rrggbb` */
  color?: string;
  /** The longest that such a thing can be on the ground. */
  maxSizeM?: number;
}

export const MAX_CLASS_ID = 99_999;
/** In UTF-8. Every box in an event carries its label, and the event must fit in a commit. */
export const MAX_NAME_BYTES = 100;

const FORM_STEP = 20;
const FORMS = ["", " (winter)", " (night)"];

/** What is known of each number that a model can give. */
export interface Catalogue {
  classOf(classNum: number): ObjectClass;
  /** The class of which this one is a form, or else itself. */
  familyOf(classNum: number): number;
}

/** With `hasForms`, the ids 20 and 40 above a listed one are that class in winter and at night. */
export function catalogueOf(classes: readonly ObjectClass[], hasForms: boolean): Catalogue {
  const listed = new Map(classes.map((one) => [one.id, one]));
  const familyOf = (classNum: number): number =>
    hasForms && classNum < FORM_STEP * FORMS.length && listed.has(classNum % FORM_STEP)
      ? classNum % FORM_STEP
      : classNum;
  return {
    familyOf,
    classOf(id) {
      const family = listed.get(familyOf(id));
      if (!family) return { id, name: `class ${id}` };
      return { ...family, id, name: family.name + FORMS[(id - family.id) / FORM_STEP] };
    },
  };
}

/** The listed classes with their forms, in the order of their ids. */
export function allClassesOf(classes: readonly ObjectClass[], hasForms: boolean): ObjectClass[] {
  const formsOf = (id: number): number[] =>
    hasForms && id < FORM_STEP ? FORMS.map((_, form) => id + form * FORM_STEP) : [id];
  const ids = new Set(classes.flatMap(({ id }) => formsOf(id)));
  return [...ids].sort((a, b) => a - b).map(catalogueOf(classes, hasForms).classOf);
}

const PALETTE = ["#ff4d4f", "#36cfc9", "#ffc53d", "#9254de", "#73d13d", "#ff85c0", "#40a9ff", "#ff9c6e", "#d3f261"];

export function colorOf({ id, color }: Pick<ObjectClass, "id" | "color">): string {
  return color ?? (PALETTE.at(id % PALETTE.length) as string);
}
