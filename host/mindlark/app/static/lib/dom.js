// Building elements. Strings always become text, never markup.

/** `el("p.note.warn", { id: "x" }, "text", child)`. The attributes may be left out. */
export function el(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElement(tag || "div"), classes, content);
}

export function svg(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, content);
}

export function field(label, control, hint) {
  return el("label.field", el("span", label), control, hint && el("small", hint));
}

export const stat = (value, name) => el(".stat", el("strong", value), el("span", name));

/** A line that shows only while there is something to `say`. `sayRefusal` throws other errors. */
export function note() {
  const node = el("p.note", { role: "status", hidden: true });
  const say = (text, tone = "warn") => {
    Object.assign(node, { hidden: !text, className: `note ${tone}` });
    if (node.textContent !== text) node.textContent = text ?? "";
  };
  const sayRefusal = (error) => {
    if (!error.remedy) throw error;
    say(error.message, "bad");
  };
  return { node, say, sayRefusal };
}

/** A button that ignores presses while its action runs. It keeps the keyboard's focus. */
export function button(text, action, className = "") {
  const onclick = async (event) => {
    if (node.hasAttribute("aria-disabled")) return;
    node.setAttribute("aria-disabled", "true");
    try {
      await action(event);
    } finally {
      node.removeAttribute("aria-disabled");
    }
  };
  const node = el("button", { type: "button", class: className, onclick }, text);
  return node;
}

export const hasOption = (select, value) => [...select.options].some((one) => one.value === value);

/** Give the keyboard to the page's first match, as after the page has been drawn again. */
export function focusOn(selector) {
  const found = document.querySelector(`main ${selector}`);
  if (found instanceof HTMLElement) found.focus();
}

/** The value of a CSS token, for drawing on a canvas. */
export function token(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

function fill(node, classes, content) {
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  node.append(...content.flat(Infinity).filter((child) => child || child === 0));
  for (const [name, value] of Object.entries(attributes)) setAttribute(node, name, value);
  if (classes.length) node.classList.add(...classes);
  return node;
}

function setAttribute(node, name, value) {
  if (value === null || value === undefined) return;
  if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
  else if (name === "style") {
    for (const [property, setting] of Object.entries(value)) {
      node.style.setProperty(property, setting);
    }
  } else if (name === "value" && node.matches("select, textarea")) node.value = value;
  else if (typeof value === "boolean" && !name.startsWith("aria-")) {
    node.toggleAttribute(name, value);
  } else node.setAttribute(name === "className" ? "class" : name, value);
}
