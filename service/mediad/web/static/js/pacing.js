// However many events come, the device's worker is left this long to others between two reads.
const PAUSE_MS = 150;

/** Make a function that runs `work`, one run at a time. Calls that wait share the next run. */
export function paced(work) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  let previous = Promise.resolve();
  let next = null;
  return () => {
    if (!next) {
      next = previous.then(() => {
        next = null;
        return work();
      });
      previous = next.then(pause, pause);
    }
    return next;
  };
}
