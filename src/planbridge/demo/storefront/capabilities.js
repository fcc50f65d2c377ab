// The capability matrix. A storefront can ask this too, to hide what its backend cannot do.

import { graphql } from "./api.js";
import { backendTitle, el } from "./view.js";

const BACKENDS = `query StorefrontBackends {
  backends {
    name
    capabilities {
      operations { name support note }
      fields { name support note }
      billingRules { trialIsFree discountsRenewals clampsToMonthEnd enforcesMinimum }
    }
  }
}`;

const SUPPORT = { NATIVE: "Native", GATEWAY: "Gateway", NONE: "No" };
const RULES = {
  trialIsFree: "A trial is free",
  discountsRenewals: "Renewals are discounted",
  clampsToMonthEnd: "A month stops at its last day",
  enforcesMinimum: "A minimum is enforced",
};

export async function matrix() {
  const { backends } = (await graphql(BACKENDS)).data;
  const all = backends.map((backend) => backend.capabilities);

  const capabilityRows = (group) =>
    all[0][group].map(({ name }) =>
      row(
        el("code", {}, breakable(name)),
        all.map((each) => supportCell(each[group].find((other) => other.name === name))),
      ),
    );
  const ruleRows = Object.entries(RULES).map(([rule, title]) =>
    row(
      title,
      all.map((each) => ruleCell(each.billingRules[rule])),
    ),
  );
  const section = (title, rows) => {
    const heading = el("th", { scope: "rowgroup", colSpan: backends.length + 1 }, title);
    return el("tbody", {}, el("tr", {}, heading), rows);
  };
  const titles = ["Capability", ...backends.map(({ name }) => backendTitle(name))];
  const headings = titles.map((title) => el("th", { scope: "col" }, title));
  return el(
    "table",
    {},
    el("thead", {}, el("tr", {}, headings)),
    section("Operations", capabilityRows("operations")),
    section("Billing rules", ruleRows),
    section("Input fields", capabilityRows("fields")),
  );
}

const row = (title, cells) => el("tr", {}, el("th", { scope: "row" }, title), cells);
const breakable = (name) => name.split(/(?=[A-Z])/).flatMap((word) => [el("wbr"), word]);
const ruleCell = (holds) => el("td", { className: holds ? "NATIVE" : "NONE" }, holds ? "Yes" : "No");

function supportCell({ support, note }) {
  const word = SUPPORT[support];
  const content = note ? el("details", {}, el("summary", {}, word), el("p", {}, note)) : word;
  return el("td", { className: support }, content);
}
