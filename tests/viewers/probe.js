// Added to a copy of a page: uses it as a reader would, and leaves what it saw in the title.
const seen = { milliseconds: Math.round(performance.now()) };
const popup = () => [...document.querySelectorAll(".leaflet-popup-content")].at(-1)?.textContent ?? "";
const firstRank = () => document.querySelector("#side tbody td").textContent;

const risk = data.layers[0], middle = risk.lines.at(-1).ends;
map.fitBounds(middle, { animate: false });
const at = map.latLngToContainerPoint(L.latLngBounds(middle).getCenter());
document.getElementById("map").dispatchEvent(new MouseEvent("click", { clientX: at.x, clientY: at.y, bubbles: true }));
seen.part = popup();
document.querySelectorAll("#side tbody tr")[2].click();
seen.row = popup();
document.querySelector("#side th").click();
seen.sorted = firstRank();
seen.requests = performance.getEntriesByType("resource").length;
seen.injected = window.injected === true;
document.title = `SEEN${encodeURIComponent(JSON.stringify(seen))}SEEN`;
