/** One cell. An apostrophe keeps a spreadsheet from running the text as a formula. */
export function csvText(text: string): string {
  const inert = /^\s*[-=+@]/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
