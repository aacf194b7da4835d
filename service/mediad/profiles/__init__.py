"""Profiles: their files (`files`, `store`), and keeping devices as they say (`manager`)."""
