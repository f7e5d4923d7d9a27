// A second tap would send a second code, or spend one that the first tap has used.
const AGAIN_AFTER_MS = 5000;
let sentAt = -Infinity;

addEventListener("submit", (event) => {
  if (event.timeStamp - sentAt < AGAIN_AFTER_MS) event.preventDefault();
  else sentAt = event.timeStamp;
});
