"""The explorer: its page, and the two things that only it asks for, a drawing and the latest events."""
