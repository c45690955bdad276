"""A task's graphs, with no I/O: records in, records out, restore, and the gate for queries."""
