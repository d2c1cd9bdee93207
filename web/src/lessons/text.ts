// A lesson's text. Its links and pictures are written from its own file, and not from the page.

import { make } from "../dom";
import type { Course } from "./course";
import { fragmentOfLesson, lessonInFragment, linkedFile, pathOf, unescaped } from "./fragment";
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
      linkWithinLesson(link, written);
      continue;
    }
    const lesson = course.find(linkedFile(written, file));
    link.href = lesson ? fragmentOfLesson(lesson.file) : resolved(written, base).href;
    link.target = lesson ? "" : "_blank";
  }
  return template.content;
}

/** A link such as `#more-help` scrolls to that heading, and leaves the lesson's address as it is. */
function linkWithinLesson(link: HTMLAnchorElement, written: string): void {
  if (lessonInFragment(written) !== undefined) {
    return;
  }
  const letters = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const wanted = letters(unescaped(written));
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const places = document.querySelectorAll("#lesson :is(h1, h2, h3, h4, h5, h6, [id], [name])");
    const namesOf = (place: Element) => [place.id, place.getAttribute("name"), place.textContent];
    [...places]
      .find((place) => namesOf(place).some((name) => name && letters(name) === wanted))
      ?.scrollIntoView();
  });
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
