"use strict";
const byTarget = document.getElementById("by-target");
const regrouped = document.getElementById("regrouped");
const search = document.getElementById("search");
const grouping = document.getElementById("grouping");
const findings = [...byTarget.querySelectorAll("article")];

function regroup(shown, key) {
  const groups = new Map();
  for (const finding of shown) {
    const names = JSON.parse(finding.dataset.groups)[key];
    for (const name of names.length ? names : ["(none)"]) {
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name).push(finding);
    }
  }
  // A shared schema can reach hundreds of operations, so a long list fills each group only when it is opened.
  const few = [...groups.values()].reduce((sum, members) => sum + members.length, 0) <= 500;
  return [...groups.keys()].sort().map((name) => {
    const group = document.createElement("details");
    const heading = group.appendChild(document.createElement("summary"));
    heading.className = "group";
    heading.textContent = `${name} (${groups.get(name).length})`;
    const fill = () => group.append(...groups.get(name).map((finding) => finding.cloneNode(true)));
    if (few) fill();
    else group.addEventListener("toggle", fill, { once: true });
    group.open = few;
    return group;
  });
}

function refresh() {
  const wanted = new Set([...document.querySelectorAll("nav :checked[type=checkbox]")].map((box) => box.value));
  const words = search.value.toLowerCase().split(/\s+/);
  for (const finding of findings) {
    const text = (finding.textContent + JSON.parse(finding.dataset.groups).uses.join(" ")).toLowerCase();
    finding.hidden = !wanted.has(finding.dataset.standing) || !words.every((word) => text.includes(word));
  }
  const shown = findings.filter((finding) => !finding.hidden);
  byTarget.hidden = grouping.value !== "";
  regrouped.hidden = !byTarget.hidden;
  regrouped.replaceChildren(...(byTarget.hidden ? regroup(shown, grouping.value) : []));
  document.getElementById("nothing").hidden = shown.length > 0 || findings.length === 0;
}

document.querySelector("nav")?.addEventListener("input", refresh);
