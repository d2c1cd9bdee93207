// Where a lesson is: its file in the lessons' folder, and its fragment in the page's address.

/** The file that lists the lessons. */
export const LIST = "README.md";

const PREFIX = "#lesson=";
/** Stands for the lessons' folder while a link is resolved. It is never fetched. */
const FOLDER = "https://playground.invalid/lessons/";

export function fragmentOfLesson(file: string): string {
  return PREFIX + escaped(file);
}

export function lessonInFragment(fragment: string): string | undefined {
  const text = unescaped(fragment);
  return text.startsWith(PREFIX) ? text.slice(PREFIX.length) : undefined;
}

/** From the page. */
export function pathOf(file: string): string {
  return `lessons/${escaped(file)}`;
}

/** The file that a link in the file `from` leads to, unless that is outside the lessons' folder. */
export function linkedFile(link: string, from: string): string | undefined {
  try {
    const { origin, pathname } = new URL(link, FOLDER + escaped(from));
    const address = origin + pathname;
    return address.startsWith(FOLDER) ? unescaped(address.slice(FOLDER.length)) : undefined;
  } catch {
    return undefined;
  }
}

function escaped(file: string): string {
  return file.split("/").map(encodeURIComponent).join("/");
}

export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
