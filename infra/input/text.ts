/** Returns what Postgres could not store in the text, or undefined. */
export function findUnstorable(text: string): string | undefined {
  if (text.includes("\0")) return "a NUL character";
  return text.isWellFormed() ? undefined : "a lone surrogate";
}

/** Cuts the text to length, and replaces what Postgres could not store with U+FFFD. */
export function storable(text: string, maxLength: number): string {
  return text.slice(0, maxLength).toWellFormed().replaceAll("\0", "\ufffd");
}
