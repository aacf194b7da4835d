"""From a state and its drivers' habits to its problems. Every rule is a pure function.

`verdicts.judge` is the way in. Fixes need the drivers' answers, so they are in `plan.fixes`.
"""
