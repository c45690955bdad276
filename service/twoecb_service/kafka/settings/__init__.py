"""Kafka client settings as people spell them, checked and translated. Nothing here opens a connection."""
