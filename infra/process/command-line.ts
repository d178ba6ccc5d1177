/** Splits at spaces outside quotes. Nothing else is special, so a Windows path needs no escapes and no shell is imitated. */
export function splitCommand(command: string): string[] {
  const word = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
  if (command.replace(word, "").trim()) throw new Error(`The command has a quote that is never closed: ${command}`);
  return (command.match(word) ?? []).map((text) => text.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
