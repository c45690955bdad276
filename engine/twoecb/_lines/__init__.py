"""The compiled part of the file reader."""
