import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Icon } from "./icon.js";
import { tell } from "./toasts.js";

/** Deep enough for a card's DCIM/100MEDIA. */
const MAX_DEPTH = 3;

interface DropProps {
  accept?: string;
  multiple?: boolean;
  /** A click chooses a folder. A folder that is dropped is opened in any case. */
  isForFolder?: boolean;
  /** `folder` is the name of the one that they came from. */
  onFiles(files: File[], folder?: string): void;
  children: ComponentChildren;
}

async function filesIn(entry: FileSystemEntry, depth = 0): Promise<File[]> {
  if (entry.isFile)
    return [await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))];
  const [reader, files]: [FileSystemDirectoryReader, File[]] = [(entry as FileSystemDirectoryEntry).createReader(), []];
  // A folder is listed in parts, until one is empty.
  while (depth < MAX_DEPTH) {
    const part = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (part.length === 0) break;
    for (const one of part) if (!one.name.startsWith(".")) files.push(...(await filesIn(one, depth + 1)));
  }
  return files;
}

/** Takes files that are dropped on it, or chosen by a click or the keyboard. */
export function Drop({ accept, multiple, isForFolder, onFiles, children }: DropProps): VNode {
  const [isOver, setOver] = useState(false);
  function take(files: File[], folder?: string): void {
    if (files.length > 1 && !multiple) tell("Give one file at a time.", "bad");
    else if (files.length > 0) onFiles(files, folder);
    else if (folder) tell(`${folder} is empty.`, "bad");
  }
  function takeDropped({ items, files }: DataTransfer): void {
    const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    const folder = entries.find(({ isDirectory }) => isDirectory)?.name;
    if (folder === undefined) take([...files]);
    else
      Promise.all(entries.map((entry) => filesIn(entry))).then(
        (found) => take(found.flat(), folder),
        ({ message }: Error) => tell(`${folder} cannot be read. ${message}`, "bad"),
      );
  }
  function hover(event: DragEvent): void {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer) takeDropped(event.dataTransfer);
  }
  return (
    <label class={isOver ? "drop over" : "drop"} onDragOver={hover} onDragLeave={hover} onDrop={hover}>
      <Icon name="upload" />
      <span>{children}</span>
      <input
        class="unseen"
        type="file"
        accept={accept}
        multiple={multiple}
        ref={(input) => void input?.toggleAttribute("webkitdirectory", isForFolder === true)}
        onChange={({ currentTarget }) => {
          const files = [...(currentTarget.files ?? [])];
          take(files, files[0]?.webkitRelativePath.split("/")[0] || undefined);
          currentTarget.value = "";
        }}
      />
    </label>
  );
}

/** Stands in for a `Drop` while its files are on their way, and has the browser ask before the page is left. */
export function Sending({ share, children }: { share?: number; children: ComponentChildren }): VNode {
  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, []);
  return (
    <div class="stack" role="status">
      {children}
      <progress aria-label="Uploaded" value={share ?? 0} max={1} />
    </div>
  );
}
