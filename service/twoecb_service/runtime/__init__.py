"""The running service: its tasks, and the loop that feeds them. It reaches Kafka only through `kafka/`."""
