"""Input values. `decoder.Decoder` is the one way in, and each format has a module behind it."""
