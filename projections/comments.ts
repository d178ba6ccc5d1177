export const POSITION = "Orders rows as their events stand in the log.";

/** SQL that comments on the columns of a table or view. */
export function commentOnColumns(relation: string, comments: Record<string, string>): string {
  return Object.entries(comments)
    .map(([column, text]) => `comment on column ${relation}.${column} is '${text.replaceAll("'", "''")}';`)
    .join("\n");
}
