"""One algorithm a file; `pipeline` combines them."""
