// Finding and making elements. Text always goes in as text, never as markup.

import type { Block } from "./protocol";

export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${type.name} #${id}`);
  }
  return found;
}

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function documentation(blocks: Block[]): HTMLElement {
  const prose = (text: string) => text.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part));
  const paragraphs = blocks.map(({ text, isCode }) => (isCode ? element("pre", "", text) : element("p", "", ...prose(text))));
  return element("div", "documentation", ...paragraphs);
}

/** Shows a line at the foot of the page, and to a screen reader. */
export function say(text: string): void {
  byId("status", HTMLElement).textContent = text;
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Starts some work, and says why if it fails. */
export function attempt(what: string, work: Promise<unknown>): true {
  work.catch((error: unknown) => say(`Cannot ${what}: ${reasonOf(error)}.`));
  return true;
}
