"""`Graph`, the choice of its algorithm, and its check from scratch. Builds on `_core` and on every algorithm."""
