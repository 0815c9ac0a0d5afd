/** One word of a POSIX shell, whatever the text. */
export const posixWord = (text: string): string => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

/** Both cmd and PowerShell take double quotes. Backslashes are special only before one, where they are doubled. */
const windowsWord = (text: string): string =>
  /^[\w+=:./\\-]+$/.test(text) ? text : `"${text.replace(/\\+(?="|$)/g, "$&$&").replaceAll('"', '""')}"`;

/** A command for the user to paste into this system's shell. */
export function commandLine(words: readonly string[]): string {
  return words.map(process.platform === "win32" ? windowsWord : posixWord).join(" ");
}
