export type RefusalKind =
  "invalid" | "unauthenticated" | "forbidden" | "not_found" | "conflict" | "too_large" | "busy" | "unavailable";

/** Why a request was not carried out, in words for the person who sent it. */
export class Refusal extends Error {
  readonly kind: RefusalKind;

  constructor(kind: RefusalKind, detail: string, options?: ErrorOptions) {
    super(detail, options);
    this.name = "Refusal";
    this.kind = kind;
  }
}

export type Refused = { refusal: { kind: RefusalKind; detail: string } };
export type Decision<Event> = { events: Event[] } | Refused;

/** A command that is already satisfied is accepted with no events. */
export function accept<Event>(...events: Event[]): Decision<Event> {
  return { events };
}

export function refuse(kind: RefusalKind, detail: string): Refused {
  return { refusal: { kind, detail } };
}

/** For a rule that is checked outside a decision. */
export function throwIfRefused(refused: Refused | undefined): void {
  if (refused) throw new Refusal(refused.refusal.kind, refused.refusal.detail);
}
