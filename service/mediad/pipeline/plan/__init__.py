"""From a wish to a config, by asking the drivers. The device is left as it was.

A wish goes through once, from left to right. `connect.plan` is the whole way on one page.

1. **Paths.** `paths` lists the ways from the source to the video node, those that take least from
   other cameras first. `wiring` turns one into links and routes, and `neighbours` notes what the
   source's other video nodes get now. That makes a `Goal`.
2. **Formats.** `modes` proposes what the source could send: first the code that needs the least
   converting, and in it the mode with the widest view. `negotiation` takes a proposal downstream
   in TRY state (`trial`), entity by entity (`conversion`), to the video nodes (`nodes`). Whoever
   refuses a format answers with one that it would take, and `search` tries that on the pad before.
3. **Sizes.** A video node refuses any size but the one wanted, so the last entity that can crop
   and scale is the first to be asked, and does it (`sizes`).
4. **Rate.** Once a mode reaches the node, `rate` finds the interval or the blanking for it. If the
   mode is too slow, that is a refusal like any other, and the next mode has its turn.

The settings gather in a `Draft`, along with the state that they would bring. The check judges that
state before the plan is returned, and `remarks` says how it falls short of the whole view.

A check's fix (`fixes`) and following a new signal (`follow`) are negotiations with no goal.
"""
