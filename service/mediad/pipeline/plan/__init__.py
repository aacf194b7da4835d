"""From a wish to a config, in five passes. The device is left as it was.

| Pass     | In                           | Gives                       | Asks the drivers     |
| route    | `paths`, `wiring`            | links, routes and flips     | only to try routes   |
| survey   | `survey`, `modes`, `stages`  | the offers of a source      | once, then remembers |
| choose   | `choose`                     | candidates, best first      | never                |
| geometry | `geometry`                   | each stage's crop and scale | never                |
| verify   | `verify`, `carrier`, `nodes` | a draft, or a refusal       | in TRY state         |

`connect.plan` runs them, and a refusal from verify sends it on to the next candidate. A check's fix
and a new signal (`fixes`) need only the carrier, with nothing asked.
"""
