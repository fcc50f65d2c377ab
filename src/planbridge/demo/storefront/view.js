// What the views share.

import { formatMoney } from "./money.js";

const BACKEND_TITLES = new Map([
  ["local", "Local store"],
  ["supercycle", "Supercycle"],
  ["confio", "Confío Pagos"],
  ["reorder", "Reorder"],
  ["appstle", "Appstle"],
  ["fluid", "Fluid"],
]);

export const backendTitle = (name) => BACKEND_TITLES.get(name) ?? name;

/** Strings become text nodes, so markup in a plan's name or a vendor's message stays text. */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function formatDate(instant) {
  return new Date(instant).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function charges(cycles) {
  const charge = ({ billingAt, amount }) =>
    el(
      "li",
      {},
      el("time", { dateTime: billingAt }, formatDate(billingAt)),
      el("b", {}, amount ? formatMoney(amount) : "Not known"),
    );
  return el("ol", { className: "charges", ariaLabel: "Coming charges" }, cycles.map(charge));
}

/** A double click counts once, even if the first click has already been answered. */
export function button(label, action, className = "") {
  const onclick = (event) => {
    if (event.detail < 2) action();
  };
  return el("button", { className, onclick }, label);
}

/** Runs one action at a time within `area`. Disabling its buttons would drop the focus. */
export async function whileBusy(area, problem, action) {
  if (area.ariaBusy === "true") return;
  area.ariaBusy = "true";
  problem.textContent = "";
  try {
    await action();
  } catch (error) {
    problem.textContent = error.message;
  } finally {
    area.ariaBusy = "false";
  }
}
