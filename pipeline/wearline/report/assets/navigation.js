// Marks the study in view, and lists its headings below it. The links themselves need no script.

const menu = document.querySelector("nav");
const stops = [...menu.querySelectorAll("a")].map((link) => [link, document.getElementById(link.hash.slice(1))]);

for (const [link, section] of stops.slice(1)) {
  const list = link.parentElement.appendChild(document.createElement("ul"));
  section.querySelectorAll(":scope > h3").forEach((heading, position) => {
    heading.id ||= `${section.id}-${position + 1}`;
    const inner = Object.assign(document.createElement("a"), { href: `#${heading.id}`, textContent: heading.textContent });
    list.appendChild(document.createElement("li")).append(inner);
  });
}

function markStudyInView() {
  const atEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 1;
  const line = atEnd ? innerHeight : innerHeight / 4;
  const [current] = stops.findLast(([, section]) => !section || section.getBoundingClientRect().top < line);
  if (current.ariaCurrent) return;
  for (const [link] of stops) link.ariaCurrent = link === current ? "location" : null;
  const [item, frame] = [current.parentElement, menu].map((part) => part.getBoundingClientRect());
  const outside = (start, end) => Math.min(item[start] - frame[start], Math.max(item[end] - frame[end], 0));
  menu.scrollBy(outside("left", "right"), outside("top", "bottom")); // scrollIntoView would move the page too
}

addEventListener("scroll", markStudyInView, { passive: true });
markStudyInView();
