"""Changing a device: all of a change or none of it, on a kernel that has no transactions.

`configs.apply` takes a config through five stages.

1. Order. Each setting becomes a step, by its row in `settings`, and the steps are sorted: by
   phase, then from upstream to downstream, then along the way through each entity. A wrong name
   or a contradiction is refused here.
2. Survey. Every step is read. If all are in place, that is the end: nothing is locked or
   written, so a running stream is not disturbed.
3. Record (`undo`). The device is locked, and what the pending steps may change is read into a
   config, which the journal keeps on disk. Their rows' `resets` name the sections. The entities
   are those of all the steps, with their neighbours, as some drivers pass a change on.
4. Write (`progress`). Each step is read again, since an earlier one may have reset it, and
   written if it differs. A later step may undo an earlier one too, so all are read back, and
   what was undone is written once more. What differs after that is the driver's adjustment.
5. Restore, if anything failed. Reversing our writes one by one would not do: routes reset
   formats, a sink's format resets the crop and the source, a mode clamps the exposure. So the
   record is applied like any other config, but going on past errors, and is then read back. The
   error tells what is left changed. After a crash, the next daemon does the same from the journal.

The rest are variations. `rehearse` does the same steps on TRY state, and `diff` only surveys.
`snapshot` records a whole device. `setter` writes one step, even if it is in place, and `run`
writes several in the order given, as media-ctl does.
"""
