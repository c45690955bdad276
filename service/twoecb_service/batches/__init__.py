"""Kafka's record batches, their codecs and the partitioners. It knows no client, and nothing of what a record means."""
