"""`mediad import --run`: a script is run by a real shell, against stand-ins that record it.

`process` starts the shell with a folder of stand-ins first on its PATH. Each is `client`, which
hands its arguments to this process over a socket and prints the answer. `recorder` gives those
answers. It passes each command to the importer, and plays it on a simulated copy of the board, so
that later reads see it. The real devices are only ever read.
"""
