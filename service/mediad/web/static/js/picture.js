// The picture from a video node, beside the sidebar.
//
// A probe takes the camera for a moment, which could keep an application from starting. So one is
// made only when the user asks for it, or has changed the device from this page.

import { fedBy, isCapture } from "./board.js";
import { callApart } from "./connection.js";
import { paced } from "./pacing.js";
import { canWrite, state, update } from "./store.js";

/** Take the picture again, if one is on show. */
export const renewPicture = paced(async () => {
  const { picture, deviceId: device } = state;
  if (!picture || !canWrite()) return;
  update({ picture: { ...picture, taking: true } });
  const params = { device, sink: picture.sink, picture: state.server.picture };
  const reply = await callApart("pipeline.probe", params);
  if (state.deviceId !== device || state.picture?.sink !== picture.sink) return;
  update({ picture: { sink: picture.sink, ...reply } });
});

export function showPicture(sink) {
  if (state.picture?.sink !== sink.id) update({ picture: { sink: sink.id } });
  renewPicture();
}

export function closePicture() {
  update({ picture: null });
}

/** The video node most likely to show what `entity` sends or, without one, any picture. */
export function likelySink(board, entity) {
  const reached = entity ? [entity, ...fedBy(entity)] : board.entities;
  const fed = reached.filter((e) => isCapture(e) && (e.active || e === entity));
  const faults = board.problems.filter(({ severity, item }) => severity === "error" && item);
  const starts = faults.map(({ item }) => item.sink ?? item);
  const spoilt = starts.flatMap((pad) => [pad.entity, ...fedBy(pad)]);
  return (
    fed.find(({ id }) => id === state.picture?.sink) ??
    fed.find((sink) => !spoilt.includes(sink)) ??
    fed[0]
  );
}
