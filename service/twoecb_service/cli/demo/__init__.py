"""`twoecb demo`: edges through the real service, told as a story."""
