"""What an input record means. The service and the reader of files share this, so that both read a record alike."""
