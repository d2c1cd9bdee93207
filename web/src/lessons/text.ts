// A lesson's text. Its links and pictures are written from its own file, and not from the page.

import { make } from "../dom";
import type { Course } from "./course";
import { fragmentOfLesson, linkedFile, pathOf } from "./fragment";
import { fetchAfresh } from "./reader";

/** A lesson is part of the site, as index.html is. Even so, the page's policy lets no script in it run. */
export function textOf(html: string, file: string, course: Course): DocumentFragment {
  // Nothing in a template loads.
  const template = make("template", "");
  template.innerHTML = html;
  const base = new URL(pathOf(file), location.href);
  for (const picture of template.content.querySelectorAll("img")) {
    placePicture(picture, resolved(picture.getAttribute("src") ?? "", base));
  }
  for (const link of template.content.querySelectorAll<HTMLAnchorElement>("a[href]")) {
    const written = link.getAttribute("href") ?? "";
    if (written.startsWith("#")) {
      continue;
    }
    const lesson = course.find(linkedFile(written, file));
    link.href = lesson ? fragmentOfLesson(lesson.file) : resolved(written, base).href;
    link.target = lesson ? "" : "_blank";
  }
  return template.content;
}

/** The page makes no request to another site, so a picture from one becomes a link. */
function placePicture(picture: HTMLImageElement, address: URL): void {
  if (address.protocol === "data:") {
    return;
  }
  if (address.origin !== location.origin) {
    const link = make("a", "", picture.alt || address.href);
    link.setAttribute("href", address.href);
    picture.replaceWith(link);
    return;
  }
  picture.removeAttribute("src");
  const show = () => (picture.src = address.href);
  // This brings the browser's copy up to date.
  fetchAfresh(address.href)
    .then((response) => response.blob())
    .then(show, show);
}

function resolved(link: string, base: URL): URL {
  try {
    // Release 3e584fc resolved every link from the page, and so a teacher may have written it.
    return new URL(link, link.startsWith("lessons/") ? location.href : base);
  } catch {
    return base;
  }
}
