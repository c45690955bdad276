"""`DynamicGraph`: removal and expiry above the insert-only fast algorithm. docs/removal.md has the proof."""
